PROGRAM files
FILE: values, result
INTEGER: i, sum
REAL: r
TEXT: line
BEGIN
RPT 3 TIMES
  READ values, i
  sum = sum + i
RPT_END
READ values, spot
WRITE sum, spot + (0, 0, 0), ' ', END_OF_FILE(values)
READ_BEGIN values, 5
READ values, line
WRITE line, ' ', END_OF_FILE(values)

WRITE_BEGIN result
WRITE result, 1, 2, -0.5
WRITE result, 'lost'
WRITE result, 'lost too'
WRITE_BEGIN result, 2
WRITE result, spot
CLOSE result
WRITE_END result
WRITE result, 'end'
CLOSE result
READ result, i, sum, r
WRITE i, sum, r
next:
READ result, line
WRITE line
IF NOT END_OF_FILE(result) THEN JUMP next
PROGRAM_END
