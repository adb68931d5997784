PROGRAM main
EXTERNAL: drill, measure(VALUE INTEGER: count REAL: depth POINT: where)
REAL: found
BEGIN
drill
drill
spot = (1, 2, 3)
measure(3, found, spot)
WRITE found, spot.Z
PROGRAM_END
