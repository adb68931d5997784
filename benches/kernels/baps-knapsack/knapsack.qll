; The most valuable load that a pallet can carry.
PROGRAM knapsack
ARRAY [0..2000] INTEGER: best
INTEGER: lot, item, mass, worth, room, check
BEGIN
check=0
lot=0
RPT 1000 TIMES
  lot=lot+1
  room=0
  RPT 2001 TIMES
    best[room]=0
    room=room+1
  RPT_END
  item=0
  RPT 100 TIMES
    item=item+1
    mass=(item*37+lot) MOD 90+10
    worth=(item*item+lot) MOD 200
    room=2000
    RPT 2001-mass TIMES
      IF best[room-mass]+worth > best[room] THEN best[room]=best[room-mass]+worth
      room=room-1
    RPT_END
  RPT_END
  check=(check+best[2000]) MOD 30011
RPT_END
WRITE check
HALT
PROGRAM_END
