;;WC_NAMES = X, Y, Z
PROGRAM untaught
DEF ARRAY [1..2] POINT: slot
INTEGER: i
BEGIN
MOVE VIA above TO slot[i], @home
PROGRAM_END
