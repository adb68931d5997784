PROGRAMM measure(WERT GANZ: anzahl DEZ: tiefe PUNKT: ort)
ANFANG
tiefe = anzahl * 1.5
ort = ort * 2
HALT
PROGRAMM_ENDE
