local table_frame = {trans = {x = 500.3, y = -200.3, z = 100.3}, rot = {w = 0.5, x = 0.5, y = 0.5, z = 0.5}}
local pallet = {trans = {x = 0, y = 0, z = 0}, rot = {w = 0.6, x = 0, y = 0, z = 0.8}}
local corner = {trans = {x = 10, y = 20, z = 30}, rot = {w = 0, x = 1, y = 0, z = 0}}

local function offs(point, x, y, z)
  return {trans = {x = point.trans.x + x, y = point.trans.y + y, z = point.trans.z + z}, rot = point.rot}
end

local function pose_vect(frame, v)
  local q = frame.rot
  local x, y, z = 2 * (q.y * v.z - q.z * v.y), 2 * (q.z * v.x - q.x * v.z), 2 * (q.x * v.y - q.y * v.x)
  return {x = frame.trans.x + v.x + q.w * x + q.y * z - q.z * y,
          y = frame.trans.y + v.y + q.w * y + q.z * x - q.x * z,
          z = frame.trans.z + v.z + q.w * z + q.x * y - q.y * x}
end

local function pose_mult(first, second)
  local a, b = first.rot, second.rot
  return {trans = pose_vect(first, second.trans),
          rot = {w = a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z, x = a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
                 y = a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x, z = a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w}}
end

local function is_safe(point) return point.x > 600 and point.y < 0 and math.abs(point.z) < 400 end

local safe = 0
for round = 1, 20000 do
  pallet.trans = {x = round % 50, y = 0, z = round % 7}
  for layer = 0, 4 do
    for row = 0, 9 do
      for column = 0, 9 do
        local frame = pose_mult(pallet, offs(corner, column * 50, row * 25, layer * 60))
        if is_safe(pose_vect(table_frame, frame.trans)) then safe = safe + 1 end
      end
    end
  end
end
print(safe)
