MODULE Postures
  PROC main()
    VAR robtarget flipped;
    flipped := origin;
    flipped.robconf := [0, 1, 1, 1];
    Begin;
    Axes "at the origin";
    ConfJ \Off;
    MoveJ flipped, v1000, fine, tool0;
    Axes "the nearest posture";
    ConfL \Off;
    MoveL flipped, v1000, fine, tool0;
    Axes "a line keeps it";
    ConfJ \On;
    MoveJ flipped, v1000, fine, tool0;
    Axes "the target's posture";
  ENDPROC

  ! Axis 5 passes within a fraction of a degree of zero.
  PROC PastTheStraightWrist(string what)
    VAR robtarget beyond;
    ConfL \Off;
    MoveAbsJ [[0, 0, 0, 0, 10, 0], no_axes], v1000, fine, tool0;
    beyond := CalcRobT([[0, 0, 0, 1, -10, -1], no_axes], tool0);
    ClkReset watch;
    ClkStart watch;
    MoveL beyond, v200, fine, tool0;
    Lap what;
    Axes what;
  ENDPROC

  PROC Wrist()
    PastTheStraightWrist "exact";
    SingArea \Wrist;
    PastTheStraightWrist "SingArea \\Wrist";
  ENDPROC

  ! The tool's turn about the vertical, halfway along three quarters of a circle.
  PROC Halfway(string what)
    VAR robtarget here;
    Begin;
    MoveC \Conc, RelTool(At(341.421, 141.421), 0, 0, 0 \Rz:=100), RelTool(At(200, -200), 0, 0, 0 \Rz:=270),
      v100 \T:=40, fine, tool0;
    WaitTime 20.03;
    here := CRobT();
    TPWrite what + ": " + NumToStr(EulerZYX(\Z, OrientZYX(0, -180, 0) * here.rot), 0);
    MoveAbsJ [[0, 0, 0, 0, 90, 0], no_axes], v1000, fine, tool0;
  ENDPROC

  PROC Circles()
    ConfL \Off;
    Halfway "PathFrame";
    CirPathMode \ObjectFrame;
    Halfway "ObjectFrame";
    CirPathMode \CirPointOri;
    Halfway "CirPointOri";
  ENDPROC
ENDMODULE
