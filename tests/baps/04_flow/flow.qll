PROGRAM flow
INTEGER: i, n
BEGIN
RPT 2 TIMES
  RPT 3 TIMES n = n + 1 RPT_END
RPT_END
RPT 0 TIMES n = 99 RPT_END
RPT -n TIMES n = 99 RPT_END
REPEAT n TIMES n = n + 1 REPEAT_END
WRITE n
RPT
  i = i + 1
  IF i = 4 THEN JUMP out
RPT_END
out:
WRITE i
again: i = i - 1
IF i = 3 THEN WRITE 'three'
ELSE IF i = 2
  THEN WRITE 'two'
  ELSE WRITE 'less'
IF i > 1 THEN JUMP AGAIN
IF i = 1 THEN IF n = 0 THEN WRITE 'inner' ELSE WRITE 'ELSE belongs to the nearest IF'
HALT
WRITE 'not reached'
PROGRAM_END
