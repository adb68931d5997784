local order, a, b, c = 60, {}, {}, {}
for i = 1, order do a[i], b[i], c[i] = {}, {}, {} end

local function multiply(left, right, product)
  for i = 1, #left do
    local row = left[i]
    for j = 1, #right[1] do
      local sum = 0
      for k = 1, #row do sum = sum + row[k] * right[k][j] end
      product[i][j] = sum
    end
  end
end

local check = 0
for round = 1, 600 do
  for i = 1, order do
    for j = 1, order do
      a[i][j] = (i * j + round) % 7
      b[i][j] = (i + j * 3) % 5
    end
  end
  multiply(a, b, c)
  multiply(c, a, b)
  check = (check + b[round % order + 1][7]) % 65521
end
print(check)
