PROGRAM assign
INTEGER: i
REAL: r
BINARY: b
TEXT: words
CHAR: c
BEGIN
i = +7
r = i
r = -r * (-2)
b = r > 13.5
c = 'x'
words = c
WRITE r, ' ', b, ' ', words
r = 12.5%
p = (1, -2, 3) * (-1.0)
WRITE r, p
PROGRAM_END
