PROGRAM channels
INPUT: 1 = gate, 5 = barrier
INPUT BINARY: 5 = beam
OUTPUT: 7 = alarm
INPUT INTEGER: 401 = force
OUTPUT INTEGER: 401 = pressure
BEGIN
IF NOT gate AND barrier THEN alarm = 1
WRITE beam
WAIT UNTIL force > 0
pressure = force + 49
WAIT UNTIL gate = 1
WRITE force
pressure = force + 1
PROGRAM_END
