MODULE Frames
  ! A nozzle that stands in the room, pointing up, and a part that the robot holds against it.
  PERS tooldata nozzle := [FALSE, [[1500, 0, 1000], [1, 0, 0, 0]], [1, [0, 0, 1], [1, 0, 0, 0], 0, 0, 0]];
  PERS wobjdata part := [TRUE, TRUE, "", [[0, 0, 200], [0, 0, 1, 0]], [[0, 0, 0], [1, 0, 0, 0]]];
  PERS wobjdata table := [FALSE, TRUE, "", [[1500, 0, 1200], [0.7071068, 0, 0, 0.7071068]], [[0, 0, 0], [1, 0, 0, 0]]];
  CONST robtarget on_part := [[0, 0, 0], [1, 0, 0, 0], [0, 0, 0, 0], [9E9, 9E9, 9E9, 9E9, 9E9, 9E9]];

  PROC main()
    ConfL \Off;
    Begin;
    MoveL on_part, v100, fine, nozzle \WObj:=part;
    Where "the part's origin at the nozzle";
    MoveL Offs(on_part, 0, 200, 0), v100, fine, nozzle \WObj:=part;
    Where "200 mm along the part";
    TPWrite "seen from the part " \Pos:=CPos();
    Begin;
    MoveL [[200, 0, 0], [0, 0, 1, 0], [0, 0, 0, 0], no_axes], v100, fine, tool0 \WObj:=table;
    Where "along a turned table's x";
    Begin;
    PDispSet [[100, 0, 0], [1, 0, 0, 0]];
    MoveL origin, v100, fine, tool0;
    PDispOff;
    Where "displaced";
    MoveL on_part, v100, fine, nozzle;
  ENDPROC
ENDMODULE
