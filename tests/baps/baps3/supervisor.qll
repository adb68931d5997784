; An error of a process counts as handled once its code was read and the process was stopped.
;;CONTROL = rho4
PROGRAM supervisor
EXTERNAL: faulty
INPUT BINARY: 1 = looks
BEGIN
START faulty
WAIT 1
IF looks THEN WRITE CONDITION(faulty) > 100
STOP faulty
WRITE CONDITION(faulty)
PROGRAM_END
