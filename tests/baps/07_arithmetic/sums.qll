PROGRAM sums
INTEGER: seven, least
BEGIN
seven = 7
least = -2147483648
WRITE 1 + 2 * 3, ' ', (1 + 2) * 3, ' ', 20 - 5 - 3, ' ', 24 / 4 / 2, ' ', 2 + 13 MOD 5 * 2
WRITE seven / 2, ' ', -seven / 2, ' ', -seven MOD 2, ' ', seven MOD (-2)
WRITE seven / 2.0, seven / 2 * 1.0, 1.0 * seven / 2
WRITE least - 1, ' ', least / (-1), ' ', least MOD (-1)
PROGRAM_END
