; Writes the milliseconds since it was last called.
PROGRAM lap(VALUE TEXT: what)
SPC_FCT: 24 = clock(INTEGER: ms)
INTEGER: now, before
BEGIN
clock(now)
WRITE what, ' ', now - before
before = now
PROGRAM_END
