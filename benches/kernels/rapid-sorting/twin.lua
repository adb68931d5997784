local heights, seed = {}, 1

local function next_random()
  seed = (seed * 75 + 74) % 65537
  return seed
end

local function insertion(list, first, last)
  for i = first + 1, last do
    local key, j = list[i], i
    while j > first and list[j - 1] > key do
      list[j] = list[j - 1]
      j = j - 1
    end
    list[j] = key
  end
end

local function quick(list, first, last)
  if last - first < 12 then return insertion(list, first, last) end
  local pivot, i, j = list[math.floor((first + last) / 2)], first, last
  while i <= j do
    while list[i] < pivot do i = i + 1 end
    while list[j] > pivot do j = j - 1 end
    if i <= j then
      list[i], list[j] = list[j], list[i]
      i, j = i + 1, j - 1
    end
  end
  quick(list, first, j)
  quick(list, i, last)
end

local check = 0
for round = 1, 600 do
  for i = 1, 5000 do heights[i] = next_random() end
  quick(heights, 1, #heights)
  check = (check * 31 + heights[round]) % 65521
end
print(check)
