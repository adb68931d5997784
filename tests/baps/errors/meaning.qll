;;WC_NAMES = X, Y, Z
PROGRAM meaning
INTEGER: count, count, thirteen_long, V
JC_POINT: joints
DEF REAL: r
INPUT: 1 = in1, 2 = in2
OUTPUT: 1 = out1
SPC_FCT: 24 = clock(REAL: ms), 99 = other
ARRAY [1..3] TEXT: list
BEGIN
count = 1.5
cuont = 1
in1 = 1
IF out1 THEN HALT
IF list[1] < 'b' THEN HALT
list[4] = 'a'
p = (1, 2)
q = @(1, 2, 3)
q.W = 1
count = r MOD 2
WAIT UNTIL in1 AND in2
MOVE CIRCULAR q
T = 5
sub(1)
sub(count, count)
nothing
JUMP inner
JUMP elsewhere
RPT 2 TIMES inner: RPT_END
RETURN
START sub
count = INT_ASC(1)
PROGRAM_END

SUBROUTINE sub(INTEGER: n)
BEGIN
elsewhere:
SUB_END
