;;KINEMATICS: (1 = robot, 2 = feeder)
;;robot.WC_NAMES = X, Y, Z
;;feeder.WC_NAMES = S
PROGRAM branches
SPC_FCT: 24 = clock(INTEGER: ms)
SEMAPHORE: printer
INTEGER: now
BEGIN
V = 100  A = 1000
PARALLEL
  MOVE robot LINEAR TO (200, 0, 0)
  time('robot')
ALSO
  MOVE_REL feeder LINEAR EXACT (100)
  time('feeder')
PARALLEL_END
time('both')
PARALLEL
  EXCLUSIVE printer WAIT 1 time('first') EXCLUSIVE_END
ALSO
  EXCLUSIVE printer WAIT 1 JUMP out EXCLUSIVE_END
  out: time('second')
ALSO
  EXCLUSIVE printer time('third') EXCLUSIVE_END
PARALLEL_END
count(5)
PROGRAM_END

SUBROUTINE time(VALUE TEXT: what)
BEGIN
clock(now)
WRITE what, ' ', now
SUB_END

SUBROUTINE count(VALUE INTEGER: turns)
INTEGER: total
BEGIN
PARALLEL
  RPT turns TIMES total = total + 1 RPT_END
ALSO
  PARALLEL total = total + 10 ALSO total = total + 100 PARALLEL_END
PARALLEL_END
WRITE total
SUB_END
