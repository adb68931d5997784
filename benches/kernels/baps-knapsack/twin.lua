local best, check = {}, 0
for lot = 1, 1000 do
  for room = 0, 2000 do best[room] = 0 end
  for item = 1, 100 do
    local mass, worth = (item * 37 + lot) % 90 + 10, (item * item + lot) % 200
    for room = 2000, mass, -1 do
      if best[room - mass] + worth > best[room] then best[room] = best[room - mass] + worth end
    end
  end
  check = (check + best[2000]) % 30011
end
print(check)
