PROGRAM arrays
ARRAY [-5..0] INTEGER: power
ARRAY [1..2] ARRAY [3..4] POINT: grid
ARRAY [0..1] TEXT: names
ARRAY [-5..0] INTEGER: copy
INTEGER: i, k
BEGIN
i = -5  k = 1
RPT 6 TIMES
  power[i] = k
  i = i + 1  k = 2 * k
RPT_END
copy = power
WRITE copy[-5], ' ', copy[power[-4] - 3], ' ', copy[0]
grid[i + 1][4] = (1, 2)
grid[2][3].Y = 9
WRITE grid[2, 4] + grid[2][3]
names[i] = 'box'
WRITE names[1][3]
WRITE power[i]
PROGRAM_END
