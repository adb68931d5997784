;;JC_NAMES = A_1, A_2, A_3
;;WC_NAMES = X_K, Y_K, Z_K
PROGRAM points
DEF POINT: tray
DEF ARRAY [1..2] JC_POINT: @rest
REAL: height
BEGIN
height = 40
hole = corner + (10, -30, height)
WRITE hole
WRITE 2 * hole / 4.0 - corner
hole.Z_K = @rest[2].A_1 + hole.X_K
WRITE hole.Z_K
MOVE hole
WRITE POS = hole, POS <> corner, @POS = JC(hole)
tray.Y_K = tray.Y_K + 1
WRITE tray
PROGRAM_END
