local samples, smoothed, weights = {}, {}, {}

local function smooth(input, output)
  for i = 1, #input - #weights + 1 do
    local sum = 0
    for k = 1, #weights do sum = sum + input[i + k - 1] * weights[k] end
    output[i] = sum
  end
end

local peaks = 0
for i = 1, 15 do weights[i] = (8 - math.abs(i - 8)) / 64 end
for i = 1, 2000 do smoothed[i] = 0 end
for round = 1, 6000 do
  for i = 0, 1999 do samples[i + 1] = (i * i + round) % 97 end
  smooth(samples, smoothed)
  for i = 2, #smoothed - 1 do
    if smoothed[i] > smoothed[i - 1] and smoothed[i] > smoothed[i + 1] then peaks = peaks + 1 end
  end
end
print(peaks)
