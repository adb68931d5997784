PROGRAM faults
FILE: absent, letters
INTEGER: n, zero
REAL: huge, nan
TEXT: words
BEGIN
huge = 1E38 * 10
nan = huge - huge
IF n = 1 THEN n = n / zero
IF n = 2 THEN nan = SQRT(-1)
IF n = 3 THEN n = ROUND(nan)
IF n = 4 THEN V = 0
IF n = 5 THEN MOVE LINEAR WITH A = nan (1, 2, 3)
IF n = 6 THEN MOVE LINEAR WITH T = huge (1, 2, 3)
IF n = 7 THEN MOVE (1, nan, 3)
IF n = 8 THEN MOVE_REL (1E30, 2, 3)
IF n = 9 THEN MOVE CIRCULAR ((1, 1, 1), (2, 2, 2))
IF n = 10 THEN WAIT -1
IF n = 11 THEN WAIT nan
IF n = 12 THEN WRITE 1E6
IF n = 13 THEN WRITE (1, 2, 3), (1, 2, 3), (1, 2, 3), (1, 2, 3)
IF n = 14 THEN READ absent, n
IF n = 15 THEN READ letters, n, n
IF n = 16 THEN WRITE letters, n
IF n = 17 THEN BEGIN WRITE_BEGIN absent READ absent, n END
IF n = 18 THEN READ V24_1, n
IF n = 19 THEN TOOL gripper
IF n = 20 THEN words[zero] = 'a'
IF n = 21 THEN endless
IF n = 22 THEN spread
PROGRAM_END

SUBROUTINE endless
BEGIN
endless
n = n + 1
SUB_END

SUBROUTINE spread
BEGIN
PARALLEL spread ALSO spread PARALLEL_END
SUB_END
