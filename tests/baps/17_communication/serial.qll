PROGRAM serial
INTEGER: count
BEGIN
READ V24_1, count
RPT count TIMES
  READ V24_1, spot
  WRITE V24_2, 'at', spot + spot + (0, 0)
RPT_END
WRITE TTY, 'done'
READ V24_1, count
PROGRAM_END
