PROGRAM slow
BEGIN
WRITE 'slow begins'
WAIT 5
WRITE 'slow outlives main'
PROGRAM_END
