;;JC_NAMES = A_1, A_2, A_3, A_4
;;WC_NAMES = X, Y, Z, C
PROGRAM paths
EXTERNAL: lap(VALUE TEXT: what)
INPUT: 1 = touch
BEGIN
V = 100  A = 1000
MOVE LINEAR UNTIL touch = 1 ERROR WRITE 'missed' TO (500, 0, 0, 0)
lap('aborted')
WRITE POS.X, @MPOS.A_1
MOVE LINEAR UNTIL touch = 0
  ERROR WRITE 'missed'
  TO (200, 0, 0, 0)
WRITE POS
MOVE VIA (1, 1, 1, 1) TO (2, 2, 2, 2), @(3, 4, 5, 6)
WRITE POS
REF_PNT (1, 4)
WRITE @POS
JUMP skip
;;INT = CIRCULAR
skip:
MOVE ((50, 54, 5, 77), (100, 4, 5, 90))
WRITE POS
;;INT = LINEAR
lap('so far')
MOVE_REL (0, 0, 0, 100)
lap('only a turn')
LIMIT_MIN = (0, 0, 0, 0)
LIMIT_MAX (300, 300, 300, 360)
MOVE (300, 0, 0, 0)
LIMIT_OFF
MOVE (400, 0, 0, 0)
LIMIT_MAX = (300, 300, 300, 360)
MOVE (0, 300.5, 0, 0)
PROGRAM_END
