PROGRAM analog
INPUT REAL: 201 = sensor, 301 = nowhere
OUTPUT REAL: 201 = valve
BEGIN
valve = 0.1
WAIT UNTIL sensor >= 400.5
WRITE sensor / 10
IF sensor > 1000 THEN WRITE nowhere
valve = sensor
PROGRAM_END
