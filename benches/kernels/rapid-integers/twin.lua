local coprime, digits = 0, 0
for driver = 1, 2000 do
  for driven = 1, 2000 do
    local a, b = driver, driven
    while b ~= 0 do a, b = b, a % b end
    if a == 1 then coprime = coprime + 1 end
    local rest = driver * driven
    while rest > 0 do
      digits = digits + rest % 10
      rest = math.floor(rest / 10)
    end
  end
  digits = digits % 65521
end
print(coprime .. " " .. digits)
