MODULE WorldZones
  VAR shapedata shape;
  VAR wztemporary zone;
  VAR intnum crossed;

  TRAP OnCrossed
    Where "do_first " + NumToStr(DOutput(do_first), 0);
  ENDTRAP

  PROC main()
    Begin;
    WZSphDef \Inside, shape, [1500, 200, 1200], 100;
    WZDOSet \Temp, zone \Inside, shape, do_first, 1;
    CONNECT crossed WITH OnCrossed;
    ISignalDO do_first, edge, crossed;
    MoveL At(0, 400), v100, fine, tool0;
    WZFree zone;
    WZBoxDef \Inside, shape, [1400, 100, 0], [1600, 200, 2000];
    WZLimSup \Temp, zone, shape;
    WZDisable zone;
    MoveL origin, v1000, fine, tool0;
    TPWrite "through a zone that is off";
    WZEnable zone;
    MoveL At(0, 400), v100, fine, tool0;
  ENDPROC
ENDMODULE
