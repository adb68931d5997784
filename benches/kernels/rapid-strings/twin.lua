local function checksum(text)
  local sum = 0
  for i = 1, #text do sum = (sum + text:byte(i)) % 256 end
  return sum
end

local total = 0
for n = 1, 600000 do
  local message = "PICK;" .. n % 1000 .. ";" .. n % 37 .. ";" .. n .. ";"
  total = total + checksum(message)
  if message:sub(1, 4) == "PICK" then
    local start = 6
    while start <= #message do
      local finish = message:find(";", start, true)
      local value = tonumber(message:sub(start, finish - 1))
      if value then total = (total + value) % 65521 end
      start = finish + 1
    end
  end
end
print(total)
