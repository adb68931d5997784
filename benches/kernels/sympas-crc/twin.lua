local band, bxor, rshift = bit.band, bit.bxor, bit.rshift
local bytes = {}
for i = 0, 199 do bytes[i] = 0 end

local function crc16(count)
  local sum = 0xFFFF
  for i = 0, count - 1 do
    sum = bxor(sum, bytes[i])
    for _ = 1, 8 do
      if band(sum, 1) == 1 then sum = bxor(rshift(sum, 1), 0xA001) else sum = rshift(sum, 1) end
    end
  end
  return sum
end

local check = 0
for frame = 1, 100000 do
  bytes[frame % 200] = band(check, 255)
  check = crc16(200)
end
print(check)
