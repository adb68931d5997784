MODULE Pick
  ! One of each thing that a report tells apart. `--set` makes it slower.
  CONST robtarget over := [[1500, 0, 1200], [0, 0, 1, 0], [0, 0, 0, 0], [9E9, 9E9, 9E9, 9E9, 9E9, 9E9]];
  VAR num settle := 0.5;

  PROC main()
    MoveJ over, vmax, fine, tool0;
    FOR part FROM 1 TO 3 DO
      Take 100 * part;
    ENDFOR
  ENDPROC

  PROC Take(num depth)
    MoveL Offs(over, 0, 0, -depth), v200, fine, tool0;
    WaitTime settle;
    MoveL over, v1000, z10, tool0;
    WaitTime 0.4;
    MoveJ Offs(over, 0, 1500, 0), v7000, fine, tool0;
    InvertDO do_take;
    MoveJ over, v7000, fine, tool0;
  ENDPROC
ENDMODULE
