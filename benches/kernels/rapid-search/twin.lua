local side, dx, dy = 100, {1, 0, -1, 0}, {0, 1, 0, -1}
local steps, queue_x, queue_y = {}, {}, {}
for x = 1, side do steps[x] = {} end

local function flood()
  local head, tail = 1, 1
  queue_x[1], queue_y[1], steps[1][1] = 1, 1, 1
  while head <= tail do
    for way = 1, 4 do
      local x, y = queue_x[head] + dx[way], queue_y[head] + dy[way]
      if x >= 1 and x <= side and y >= 1 and y <= side and steps[x][y] == 0 then
        steps[x][y] = steps[queue_x[head]][queue_y[head]] + 1
        tail = tail + 1
        queue_x[tail], queue_y[tail] = x, y
      end
    end
    head = head + 1
  end
  return tail + steps[queue_x[tail]][queue_y[tail]]
end

local check = 0
for round = 1, 2000 do
  for x = 1, side do
    for y = 1, side do steps[x][y] = (x * x + y * 7 + x * y + round) % 11 < 2 and -1 or 0 end
  end
  check = (check + flood()) % 65521
end
print(check)
