local limit, composite = 100000, {}

local function count_primes(last)
  local count = 0
  for i = 1, last do composite[i] = false end
  for i = 2, last do
    if not composite[i] then
      count = count + 1
      for multiple = i + i, last, i do composite[multiple] = true end
    end
  end
  return count
end

local total = 0
for round = 1, 800 do total = (total + count_primes(limit - round)) % 100000 end
print(total)
