MODULE Refused
  PROC Reach()
    MoveL At(1500, 0), v1000, fine, tool0;
  ENDPROC

  ! The arc's far end is at x = 2700, and the arm gets to about 2475 at this height.
  PROC ReachOnTheWay()
    MoveJ At(700, -500), v1000, fine, tool0;
    MoveC At(1200, 0), At(700, 500), v1000, fine, tool0;
  ENDPROC

  PROC Limit()
    MoveAbsJ [[0, 90, 0, 0, 30, 0], no_axes], v1000, fine, tool0;
  ENDPROC

  PROC LimitOnTheWay()
    ConfL \Off;
    MoveAbsJ [[-80, 0, 0, 0, 90, 0], no_axes], v1000, fine, tool0;
    MoveL CalcRobT([[80, 0, 0, 0, 90, 0], no_axes], tool0), v1000, fine, tool0;
  ENDPROC

  PROC Configuration()
    MoveL [origin.trans, origin.rot, [0, 0, 3, 0], no_axes], v1000, fine, tool0;
  ENDPROC

  PROC Singularity()
    MoveAbsJ [[0, 0, 0, 0, 0, 0], no_axes], v1000, fine, tool0;
    MoveL Offs(CRobT(), 0, 200, 0), v1000, fine, tool0;
  ENDPROC

  PROC Circle()
    Begin;
    MoveC At(0, 100), At(0, 200), v1000, fine, tool0;
  ENDPROC

  PROC Foreseen()
    VAR jointtarget joints;
    joints := CalcJointT(At(1500, 0), tool0);
    joints := CalcJointT(Offs(origin, -1100, 0, 0), tool0);
  ERROR
    IF ERRNO = ERR_OUTSIDE_REACH TPWrite "outside reach";
    IF ERRNO = ERR_ROBLIMIT TPWrite "beyond a limit";
    TRYNEXT;
  ENDPROC
ENDMODULE
