PROGRAM standard
REAL: pi
BEGIN
pi = 4 * ATAN(1)
WRITE pi, SIN(pi / 6), COS(pi), SQRT(2)
WRITE ABS(-3), ABS(-2.5)
WRITE TRUNC(5.9), ' ', TRUNC(-5.9)
WRITE ROUND(0.5), ' ', ROUND(1.5), ' ', ROUND(6.5), ' ', ROUND(-2.5), ' ', ROUND(7.81), ' ', ROUND(-5.43)
WRITE ORD('i'), ' ', CHR(65), CHR(256 + 66), ' ', ORD(CHR(-1))
WRITE WC(@(1, 2, 3) + JC((10, 20, 30)))
PROGRAM_END
