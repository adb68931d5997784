PROGRAM faulty
REAL: speed
BEGIN
V = speed
PROGRAM_END
