local discs = {25, 0, 0}

local function patterns(length)
  if length < 2 then return 1 end
  return patterns(length - 1) + patterns(length - 2)
end

local function restack(count, source, target)
  if count == 0 then return end
  restack(count - 1, source, 6 - source - target)
  discs[source] = discs[source] - 1
  discs[target] = discs[target] + 1
  restack(count - 1, 6 - source - target, target)
end

local total = 0
for length = 20, 33 do
  for round = 1, 3 do total = (total + patterns(length - round + 1)) % 100000 end
end
restack(25, 1, 3)
print(total .. " " .. discs[3])
