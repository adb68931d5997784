PROGRAM compare
INTEGER: two
CHAR: c
BEGIN
two = 2
c = 'a'
WRITE two = 2, two <> 2, two > 1, two >= 3, two < 2.5, two <= 2, two => 2, two =< 1
WRITE c = 'a', c <> 'A', 'ab' = 'ab ', (1, 2) = (1, 2.0), (1, 2) <> (1, 3)
PROGRAM_END
