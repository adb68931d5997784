;;KINEMATICS: (1 = left, 2 = right)
;;left.JC_NAMES = A1, A2, A3, B1
;;left.WC_NAMES = X, Y, Z, B
;;right.WC_NAMES = X, Y, Z
PROGRAM belts
EXTERNAL: lap(VALUE TEXT: what)
INPUT: 1 = barrier
left.BELT: 501 = feed
right.BELT: 501 = same_feed, 502 = back
BEGIN
V = 100  A = 1000
SYNC feed, barrier = 1
lap('barrier')
SYNCHRON left feed
MOVE left LINEAR TO (0, 0, 50, 0)
WAIT UNTIL same_feed => 300
SYNCHRON_END left feed
lap('300 mm, with a stop of 2 s')
WRITE left.POS
SYNC back <= -500
SYNCHRON right back
WAIT 1
SYNCHRON_END right back
WRITE right.POS
WRITE back
SYNCHRON left feed
MOVE left PTP (0, 0, 0, 0)
PROGRAM_END
