;;WC_NAMES = X, Y, Z
PROGRAM spray
SPC_FCT: 1 = gun(VALUE INTEGER: channel, kinematic, coordinate VALUE REAL: position, param VALUE INTEGER: rate),
         2 = paint(VALUE INTEGER: channel, kinematic, coordinate VALUE REAL: position, param VALUE INTEGER: rate),
         24 = clock(INTEGER: ms)
OUTPUT: 1 = trigger
INPUT: 1 = step_1, 2 = step_2, 3 = step_3
INTEGER: now, fault
BEGIN
V = 100  A = 1000
gun(1, 1, 1, 105, 1, 0)
paint(2, 1, 1, 205, 256 + 79, 60)
paint(201, 1, 1, 305, 2.5, 0)
IF fault = 1 THEN gun(1, 1, 4, 50, 1, 0)
IF fault = 2 THEN gun(1, 1, 1, 50, 1, -100)
IF fault = 3 THEN gun(1, 1, 1, 50, 1, 700)
IF fault = 4 THEN gun(1, 1, 1, 2, 1, 0)
IF fault = 5 THEN gun(1, 1, 2, 50, 1, 0)
PARALLEL
  MOVE LINEAR (400, 0, 0)
ALSO
  WAIT UNTIL step_1  clock(now)  WRITE now
  WAIT UNTIL step_2  clock(now)  WRITE now
  WAIT UNTIL step_3  clock(now)  WRITE now
PARALLEL_END
PROGRAM_END
