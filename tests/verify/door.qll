PROGRAM door
INPUT: 1 = closed, 2 = button
OUTPUT: 1 = locked, 2 = spindle
BEGIN
again:
WAIT UNTIL button = 1
WAIT UNTIL closed = 1
locked = 1
spindle = 1
MOVE LINEAR WITH V = 100, A = 1000 TO (50, 0, 0)
MOVE PTP TO (0, 0, 0)
spindle = 0
locked = 0
JUMP again
PROGRAM_END
