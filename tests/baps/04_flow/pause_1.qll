PROGRAM pause_1
BEGIN
WRITE 'change the pallet'
PAUSE
WRITE 'going on'
PROGRAM_END
