PROGRAM logic
BINARY: yes, no
INTEGER: i
BEGIN
yes = 1
WRITE yes AND yes, yes AND no, no AND yes, no AND no
WRITE yes OR yes, yes OR no, no OR yes, no OR no
WRITE NOT yes, NOT no, NOT no AND no, yes OR yes AND no, NOT (yes OR no)
i = 10
IF (i = 10) AND NOT (i > 50) THEN WRITE 'both'
PROGRAM_END
