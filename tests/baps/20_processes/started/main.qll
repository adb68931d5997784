PROGRAM main
EXTERNAL: blink, slow, urgent
BEGIN
START slow PRIO = 150
START urgent PRIO = 110
START blink
WAIT 2.5
STOP blink
WRITE 'main ends'
PROGRAM_END
