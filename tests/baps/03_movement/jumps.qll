; What interrupts a movement sequence, and the messages of 3.2.2.
;;WC_NAMES = X, Y, Z
PROGRAM jumps
EXTERNAL: lap(VALUE TEXT: what)
BEGIN
;;INT = LINEAR
V = 800, A = 1000
step = (1000, 0, 0)
PROGR_SLOPE
MOVE_REL APPROX step
WAIT 1
MOVE_REL step
lap('WAIT')
MOVE_REL APPROX step
IF 1 = 1 THEN MOVE_REL step
lap('IF')
MOVE_REL APPROX step, step * 0.1
MOVE_REL step * 0.14
lap('too short')
MOVE_REL PTP WITH V_PTP = 0.5 APPROX step
MOVE_REL step
lap('PTP to LINEAR')
MOVE_REL APPROX step
PROGRAM_END
