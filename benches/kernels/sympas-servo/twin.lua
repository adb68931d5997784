local function limited(value, limit)
  if value > limit then return limit elseif value < -limit then return -limit end
  return value
end

local function step_response(kp)
  local place, speed, integral, sum = 0, 0, 0, 0
  for _ = 1, 5000 do
    local error = 100 - place
    integral = integral + error * 0.001
    local force = limited(kp * error + 2 * integral - 25 * speed, 4000)
    speed = speed + (force - 0.5 * speed) * 0.001
    place = place + speed * 0.001
    sum = sum + math.abs(error)
  end
  return sum
end

local least, best = 1e30, 0
for gain = 1, 4000 do
  local cost = step_response(gain * 0.25)
  if cost < least then least, best = cost, gain end
end
print(best .. " " .. math.floor(least))
