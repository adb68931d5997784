PROGRAM hurried
EXTERNAL: lap(VALUE TEXT: what)
BEGIN
MOVE LINEAR WITH T = 5 TO (40, 0, 0)
lap('in time')
MOVE LINEAR WITH T = 5 TO (400, 0, 0)
lap('late')
PROGRAM_END
