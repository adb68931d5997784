MODULE Zones
  VAR intnum sample;
  VAR num nearest;

  TRAP Measure
    nearest := Min(nearest, Distance(CPos(), origin.trans + [0, 200, 0]));
  ENDTRAP

  PROC Corner(string what, zonedata zone)
    Begin;
    nearest := 1000;
    MoveL At(0, 200), v200, zone, tool0;
    MoveL At(200, 200), v200, fine, tool0;
    Lap what + " passes at " + NumToStr(nearest, 0) + " mm";
  ENDPROC

  PROC main()
    CONNECT sample WITH Measure;
    ITimer 0.01, sample;
    Corner "fine", fine;
    Corner "z10", z10;
    Corner "z50", z50;
    Corner "z100", z100;
    Corner "z200", z200;
  ENDPROC

  PROC StopPoints()
    Begin;
    MoveL At(0, 200), v200, fine \Inpos:=stoptime1_0, tool0;
    MoveL At(0, 400), v200, fine, tool0;
    Lap "a stop of 1 s between two moves of 1 s";
    Begin;
    MoveL At(0, 200), v200, z50, tool0;
    WaitTime 2;
    Where "a fly-by point with no move after it";
  ENDPROC

  PROC ShortMoves()
    Begin;
    MoveL At(0, 600), v600, fine, tool0;
    Lap "one move";
    Begin;
    FOR part FROM 1 TO 120 DO
      MoveL At(0, 5 * part), v600, z5, tool0;
    ENDFOR
    Lap "120 moves";
  ENDPROC

  PROC RunsAhead()
    Begin;
    MoveL At(0, 400), v200, z50, tool0;
    Where "after z50";
    MoveL At(400, 400), v200, fine, tool0;
    Where "after fine";
    Begin;
    MoveL \Conc, At(0, 400), v200, fine, tool0;
    Where "after \\Conc";
    WaitTime 1;
    Where "a second later";
    WaitRob \InPos;
    Where "after WaitRob";
  ENDPROC
ENDMODULE
