MODULE Path
  VAR intnum alarm;

  ! A line of 5 s, interrupted after 2 s.
  PROC Interrupted()
    ITimer \Single, 2, alarm;
    MoveL At(0, 500), v100, fine, tool0;
    Where "after the move";
  ENDPROC

  PROC Pause()
    Begin;
    CONNECT alarm WITH OnPause;
    Interrupted;
  ENDPROC

  TRAP OnPause
    StopMove;
    Where "stopped";
    WaitTime 1;
    Where "still there";
    StartMove;
  ENDTRAP

  PROC Abandon()
    Begin;
    CONNECT alarm WITH OnAbandon;
    Interrupted;
    MoveL At(100, 200), v100, fine, tool0;
    Where "on from there";
  ENDPROC

  TRAP OnAbandon
    StopMove;
    ClearPath;
    StartMove;
  ENDTRAP

  PROC Service()
    Begin;
    CONNECT alarm WITH OnService;
    Interrupted;
  ENDPROC

  TRAP OnService
    VAR robtarget left;
    StopMove;
    StorePath;
    left := CRobT();
    MoveL Offs(left, 200, 0, 0), v200, fine, tool0;
    Where "on level " + NumToStr(PathLevel(), 0);
    MoveL left, v200, fine, tool0;
    RestoPath;
    Where "back on level " + NumToStr(PathLevel(), 0);
    StartMove;
  ENDTRAP

  PROC Slower()
    Begin;
    CONNECT alarm WITH OnSlower;
    Interrupted;
  ENDPROC

  TRAP OnSlower
    SpeedRefresh 50;
  ENDTRAP

  PROC NeverStarted()
    StopMove;
    MoveL origin, v100, fine, tool0;
  ENDPROC
ENDMODULE
