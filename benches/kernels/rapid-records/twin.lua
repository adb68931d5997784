local count, parts = 400, {}

local function distance(a, b)
  local x, y, z = a.x - b.x, a.y - b.y, a.z - b.z
  return math.sqrt(x * x + y * y + z * z)
end

local function nearest(start)
  local best, shortest = 0, 1e9
  for i = 1, count do
    if not parts[i].picked then
      local length = distance(start, parts[i].place)
      if length < shortest then shortest, best = length, i end
    end
  end
  return best
end

local check = 0
for round = 1, 500 do
  for i = 1, count do
    parts[i] = {place = {x = (i * 37 + round) % 401, y = i * i % 307, z = i % 4 * 50}, weight = i % 9, picked = false}
  end
  local here = {x = 0, y = 0, z = 0}
  for _ = 1, count do
    local next = nearest(here)
    local part = parts[next]
    part.picked = true
    here = {x = part.place.x, y = part.place.y, z = part.place.z + 10}
    check = (check * 7 + next + part.weight) % 65521
  end
end
print(check)
