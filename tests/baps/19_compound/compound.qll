PROGRAM compound
BINARY: ready
BEGIN
IF ready THEN

BEGIN
  WRITE 'one'
  WRITE 'two'
END
ELSE
BEGIN
  BEGIN END
  WRITE 'three'
  JUMP inside
END
IF ready THEN BEGIN
  inside: WRITE 'four'
END
PROGRAM_END
