MODULE Triggers
  VAR intnum first_set;
  VAR intnum second_set;
  VAR intnum reached;
  VAR triggdata one;
  VAR triggdata other;
  CONST triggios outputs{3} := [[TRUE, 50, TRUE, 0, "do_first", 1, 0], [FALSE, 0, FALSE, 0, "", 0, 0],
    [TRUE, 50, FALSE, 0, "do_second", 1, 0]];
  PERS bool muted := TRUE;

  PROC Listen()
    CONNECT first_set WITH OnFirst;
    ISignalDO do_first, edge, first_set;
    CONNECT second_set WITH OnSecond;
    ISignalDO do_second, edge, second_set;
    CONNECT reached WITH OnReached;
    Begin;
  ENDPROC

  TRAP OnFirst
    Where "do_first";
  ENDTRAP

  TRAP OnSecond
    Where "do_second";
  ENDTRAP

  TRAP OnReached
    Where "interrupt";
  ENDTRAP

  PROC Called()
    Where "called";
  ENDPROC

  PROC AtTargets()
    Listen;
    MoveLDO At(0, 200), v100, z50, tool0, do_first, 1;
    MoveLSync At(200, 200), v100, z50, tool0, "Called";
    MoveLGO At(200, 0), v100, fine, tool0, go_code \Value:=7;
    TPWrite "go_code " \Num:=GOutput(go_code);
    MoveJDO origin, v100, fine, tool0, do_second, 1;
    WaitTime 0.01;
  ENDPROC

  PROC OnTheWay()
    Listen;
    TriggIO one, 100 \DOp:=do_first, 1;
    TriggIO other, 50 \Start \DOp:=do_second, 1;
    TriggL At(0, 400), v100, one \T2:=other, fine, tool0;
    Begin;
    TriggEquip one, 100, 0.5 \DOp:=do_first, 0;
    TriggInt other, 0.25 \Time, reached;
    TriggL At(0, 400), v100, one \T2:=other, fine, tool0;
    Begin;
    TriggIO one, 100 \DOp:=do_first, 1 \Inhib:=muted;
    TriggIO other, 314 \Start \DOp:=do_second, 0;
    TriggC At(200, 200), At(0, 400), v100, one \T2:=other, fine, tool0;
  ENDPROC

  PROC ByName()
    Listen;
    TriggLIOs At(0, 400), v100 \TriggData1:=outputs, fine, tool0;
  ENDPROC

  PROC Checked()
    Listen;
    TriggCheckIO one, 300, di_touch, EQ, 0, reached;
    TriggL At(0, 400), v100, one, fine, tool0;
    Where "the check holds";
    Begin;
    TriggCheckIO one, 300, di_touch, EQ, 1, reached;
    TriggL At(0, 400), v100, one, fine, tool0;
    Where "the check fails";
    Begin;
    TriggCheckIO one, 300, ao_flow, GT, 0.5 \StopMove, reached;
    TriggL \Conc, At(0, 400), v100, one, fine, tool0;
    WaitTime 3;
    Where "it has stopped the arm";
    StartMove;
  ENDPROC

  PROC Flow(num times)
    FOR second FROM 1 TO times DO
      WaitTime 1;
      TPWrite "ao_flow " + NumToStr(AOutput(ao_flow), 1);
    ENDFOR
  ENDPROC

  PROC Analog()
    Begin;
    TriggRampAO one, 150 \Start, 0, ao_flow, 10, 200;
    TriggL \Conc, At(0, 400), v100, one, fine, tool0;
    Flow 4;
    Begin;
    TriggSpeed one, 0 \Start, 0, ao_flow, 0.02;
    TriggL \Conc, At(0, 150), v100, one, z10, tool0;
    MoveL \Conc, At(0, 400), v200, fine, tool0;
    Flow 3;
  ENDPROC
ENDMODULE
