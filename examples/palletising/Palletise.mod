MODULE Palletise
  ! Takes boxes off a belt, and stacks them on a pallet in two layers of 2 x 3.

  CONST num columns := 2;
  CONST num rows := 3;
  CONST num layers := 2;
  CONST pos box := [400, 300, 250];
  CONST num clearance := 350;

  PERS wobjdata pallet := [FALSE, TRUE, "", [[1200, 450, 150], [1, 0, 0, 0]], [[0, 0, 0], [1, 0, 0, 0]]];
  CONST jointtarget home := [[0, 0, 0, 0, 90, 0], [9E9, 9E9, 9E9, 9E9, 9E9, 9E9]];
  CONST robtarget belt_end := [[1600, -900, 800], [0, 0, 1, 0], [-1, 0, -1, 0], [9E9, 9E9, 9E9, 9E9, 9E9, 9E9]];
  CONST robtarget pallet_corner := [[0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 0], [9E9, 9E9, 9E9, 9E9, 9E9, 9E9]];

  VAR intnum box_arrived;
  VAR num placed := 0;
  PERS num pallets := 0;

  PROC main()
    CONNECT box_arrived WITH StopBelt;
    ISignalDI di_box, 1, box_arrived;
    SetDO do_belt, 1;
    MoveAbsJ home, v1000, fine, gripper;
    WHILE TRUE DO
      FOR slot FROM 0 TO columns * rows * layers - 1 DO
        Pick;
        Place SlotTarget(slot);
      ENDFOR
      ChangePallet;
    ENDWHILE
  ENDPROC

  PROC Pick()
    MoveJ Offs(belt_end, 0, 0, clearance), v3000, z100, gripper;
    WaitDI di_box, 1;
    MoveL belt_end, v800, fine, gripper;
    Grip;
    MoveLDO Offs(belt_end, 0, 0, clearance), v800, z100, gripper, do_belt, 1;
  ENDPROC

  PROC Place(robtarget slot)
    MoveJ Offs(slot, 0, 0, clearance), v3000, fine, gripper \WObj:=pallet;
    MoveL slot, v800, fine, gripper \WObj:=pallet;
    Release;
    Incr placed;
    MoveL Offs(slot, 0, 0, clearance), v1500, z100, gripper \WObj:=pallet;
  ENDPROC

  ! The middle of the box's top, in the pallet's frame.
  FUNC robtarget SlotTarget(num slot)
    VAR num column;
    VAR num row;
    VAR num layer;
    column := slot MOD columns;
    row := (slot DIV columns) MOD rows;
    layer := slot DIV (columns * rows);
    RETURN Offs(pallet_corner, (column + 0.5) * box.x, (row + 0.5) * box.y, (layer + 1) * box.z);
  ENDFUNC

  PROC ChangePallet()
    Incr pallets;
    placed := 0;
    TPWrite "Pallets done: " \Num:=pallets;
    MoveAbsJ home, v3000, fine, gripper;
    SetDO do_pallet_full, 1;
    WaitDI di_new_pallet, 1;
    SetDO do_pallet_full, 0;
  ENDPROC

  ! The belt must stop as soon as a box reaches its end, whatever the robot is doing.
  TRAP StopBelt
    SetDO do_belt, 0;
  ENDTRAP
ENDMODULE
