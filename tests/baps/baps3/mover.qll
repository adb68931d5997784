;;CONTROL = rho4
PROGRAM mover
EXTERNAL server: goal
EXTERNAL server: trail
BEGIN
LIMIT_MAX = (100, 100)
MOVE (goal, 0)
trail[2] = POS
PROGRAM_END
