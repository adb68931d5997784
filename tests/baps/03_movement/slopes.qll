; The cases of 3.2.2, along one axis.
;;WC_NAMES = X, Y, Z
PROGRAM slopes
EXTERNAL: lap(VALUE TEXT: what), onwards
BEGIN
;;INT = LINEAR
V = 800, A = 1000
step = (1000, 0, 0)
MOVE_REL APPROX step, step EXACT step
lap('block slope')
PROGR_SLOPE
MOVE_REL APPROX step, step EXACT step
lap('program slope')
MOVE_REL APPROX step * 0.1, step * 0.1, step, step EXACT step * 0.1
lap('ramps over several blocks')

MOVE_REL WITH V = 200 APPROX step
MOVE_REL WITH V = 500 APPROX step
MOVE_REL WITH V = 400 APPROX step
MOVE_REL WITH V = 1000 EXACT step * 0.5
lap('changes of speed')

DFACTOR = 0.5
MOVE_REL WITH V = 350 APPROX step
MOVE_REL WITH V = 200 EXACT step
lap('DFACTOR')
DFACTOR = 1

MOVE_REL APPROX step
MOVE_REL CIRCULAR APPROX ((500, 500, 0), (0, 1000, 0))
MOVE_REL EXACT -step
lap('line, circle, line')

MOVE_REL APPROX step
onwards
lap('external program')
BLOCK_SLOPE
MOVE_REL APPROX step EXACT step
lap('block slope again')
PROGRAM_END
