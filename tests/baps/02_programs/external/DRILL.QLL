PROGRAM Drill
INTEGER: holes
BEGIN
holes = holes + 1
WRITE 'hole ', holes
finish
WRITE 'not reached'
PROGRAM_END

SUBROUTINE finish
BEGIN
HALT
SUB_END
