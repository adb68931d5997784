; A SCARA picks parts from a running belt and lays them in a tray. A slide changes the tray.
;;CONTROL = RHO3
;;KINEMATICS: (1 = robot, 2 = slide)
;;robot.JC_NAMES = A1, A2, A3, A4
;;robot.WC_NAMES = X, Y, Z, C
;;slide.JC_NAMES = S1
;;slide.WC_NAMES = S
PROGRAM pack

INPUT:  1 = barrier, 2 = gripped
OUTPUT: 1 = vacuum
robot.BELT: 501 = feed
slide.POINT: loading, emptying
INTEGER: trays, place

BEGIN
V_PTP = 80%
robot.V = 600   robot.A = 5000
slide.V = 400   slide.A = 1000
lift = (0, 0, 40, 0)

next_tray:
PARALLEL                        ; the first part is fetched while the tray is changed
  MOVE slide LINEAR TO emptying
  WAIT 0.5
  MOVE slide LINEAR TO loading
ALSO
  pick
PARALLEL_END
put_down(0)
place = 1
RPT 3 TIMES
  pick
  put_down(place)
  place = place + 1
RPT_END
trays = trays + 1
WRITE 'tray ', trays, ' is full'
JUMP next_tray
PROGRAM_END

; at_barrier is taught with the belt at rest, on a part in the light barrier.
SUBROUTINE pick
BEGIN
MOVE PTP TO at_barrier + lift
WAIT UNTIL barrier = 0
SYNC feed, barrier = 1
SYNCHRON feed
MOVE LINEAR TO at_barrier
vacuum = 1
WAIT UNTIL gripped = 1 MAX_TIME = 0.5 ERROR WRITE 'no part'
MOVE_REL LINEAR EXACT lift
SYNCHRON_END feed
SUB_END

SUBROUTINE put_down(VALUE INTEGER: number)
POINT: pocket
BEGIN
pocket = first_pocket + (60 * (number MOD 2), 60 * (number / 2), 0, 0)
MOVE PTP TO pocket + lift
MOVE LINEAR TO pocket
vacuum = 0
WAIT UNTIL gripped = 0
MOVE_REL LINEAR EXACT lift
SUB_END
