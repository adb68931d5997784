PROGRAM texts
TEXT: first, second
BEGIN
first = 'Gripper; it''s open'
second = first
second[1] = 'T'
WRITE first, '|', second, '|', second[2]
second[8] = CHR(0)
WRITE second, '|', second = 'Tripper', second <> 'tripper'
second[10] = '!'
WRITE second
PROGRAM_END
