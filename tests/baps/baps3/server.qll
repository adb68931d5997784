;;CONTROL = rho4
;;SER_IO_STOP-
PROGRAM server
PUBLIC REAL: goal
PUBLIC ARRAY [1..2] POINT: trail
EXTERNAL: mover
INPUT BINARY: 189 = alarm
INTEGER: status
BEGIN
status = alarm
WRITE status, ' ', CONDITION(mover)
goal = 50
START mover
WRITE CONDITION(mover)
WAIT 1
WRITE CONDITION(mover), trail[2]
goal = 500
START mover
WAIT 1
WRITE CONDITION(mover)
READ WIN_1, goal
WRITE CONDITION(WIN_1) > 100, goal
PROGRAM_END
