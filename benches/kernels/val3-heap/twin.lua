local due, jobs = {}, 0

local function push(time)
  jobs = jobs + 1
  local at = jobs
  while at > 1 do
    local parent = math.floor(at / 2)
    if due[parent] <= time then break end
    due[at], at = due[parent], parent
  end
  due[at] = time
end

local function pop()
  local first, last, at = due[1], due[jobs], 1
  jobs = jobs - 1
  while 2 * at <= jobs do
    local child = 2 * at
    if due[child + 1] < due[child] then child = child + 1 end
    if last <= due[child] then break end
    due[at], at = due[child], child
  end
  due[at] = last
  return first
end

local seed, check = 1, 0
for i = 1, 3000000 do
  seed = seed * 16807 % 2147483647
  push(i + seed % 5000)
  if jobs > 4000 then check = (check * 3 + pop()) % 1000003 end
end
print(check)
