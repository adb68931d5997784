PROGRAM date
SPC_FCT: 23 = today(INTEGER: day, month, year, hours, minutes)
INTEGER: d, m, y, h, n
BEGIN
today(d, m, y, h, n)
WRITE d, '.', m, '.', y, ' ', h, ':', n
WAIT 3720
today(d, m, y, h, n)
WRITE d, '.', m, '.', y, ' ', h, ':', n
PROGRAM_END
