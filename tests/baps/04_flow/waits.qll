PROGRAM waits
SPC_FCT: 24 = clock(INTEGER: ms)
INPUT: 1 = full
INPUT INTEGER: 401 = height
INTEGER: now
BEGIN
WAIT 0.7
time
WAIT UNTIL full = 1 MAX_TIME = 0.5
time
WAIT UNTIL full = 1 MAX_TIME = 0.5 ERROR JUMP late
WRITE 'not reached'
late: time
WAIT UNTIL full MAX_TIME = 60 ERROR WRITE 'not reached'
time
WAIT UNTIL height >= 212
time
PAUSE
time
PROGRAM_END

SUBROUTINE time
BEGIN
clock(now)
WRITE now
SUB_END
