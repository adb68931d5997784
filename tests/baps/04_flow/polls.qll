PROGRAM polls
SPC_FCT: 24 = clock(INTEGER: ms)
INPUT: 1 = full
INPUT INTEGER: 401 = height
INTEGER: now
BEGIN
filling: IF full = 0 THEN JUMP filling ELSE WRITE 'full'
rising:
IF full AND (height > 200) THEN WRITE 'high' ELSE JUMP rising
clock(now)
WRITE now
PROGRAM_END
