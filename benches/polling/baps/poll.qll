; Waits for SPAN seconds, in the way that KIND picks. The cell sets A1_I1 at that time.
PROGRAM poll
SPC_FCT: 24=now(INTEGER: ms)
INPUT: 1=A1_I1
OUTPUT: 1=A1_O1
INTEGER: kind, ms, arrived
REAL: span
BEGIN
IF kind=1 THEN BEGIN
  signal:
  A1_O1=1
  IF A1_I1=0 THEN JUMP signal
END
IF kind=2 THEN BEGIN
  dwell:
  WAIT 0.01
  IF A1_I1=0 THEN JUMP dwell
END
IF kind=3 THEN BEGIN
  timer:
  now(ms)
  IF ms < span*1000 THEN JUMP timer
END
IF kind=4 THEN BEGIN
  either:
  now(ms)
  IF (A1_I1=0) AND (ms < span*2000) THEN JUMP either
END
IF kind=5 THEN BEGIN
  PARALLEL
    flag:
    IF arrived=0 THEN JUMP flag
  ALSO
    watch:
    WAIT 0.01
    IF A1_I1=0 THEN JUMP watch
    arrived=1
  PARALLEL_END
END
now(ms)
WRITE ms
HALT
PROGRAM_END
