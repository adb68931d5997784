MODULE Vacuum
  ! A suction gripper with a vacuum switch.

  PERS tooldata gripper := [TRUE, [[0, 0, 300], [1, 0, 0, 0]], [35, [0, 0, 150], [1, 0, 0, 0], 0, 0, 0]];
  PERS loaddata full_box := [20, [0, 0, 125], [1, 0, 0, 0], 0, 0, 0];
  VAR num attempts := 0;

  PROC Grip()
    attempts := 1;
    SetDO do_vacuum, 1;
    WaitDI di_vacuum, 1 \MaxTime:=0.6;
    GripLoad full_box;
  ERROR
    ! A dented box leaks. Vent the cups and try again, but not for ever.
    IF ERRNO = ERR_WAIT_MAXTIME AND attempts < 3 THEN
      SetDO do_vacuum, 0;
      WaitTime 0.2;
      Incr attempts;
      SetDO do_vacuum, 1;
      RETRY;
    ENDIF
    RAISE;
  ENDPROC

  PROC Release()
    SetDO do_vacuum, 0;
    WaitDI di_vacuum, 0;
    GripLoad load0;
  ENDPROC
ENDMODULE
