MODULE Station
    ! Pinions arrive on belt 1, which stops at two sensors. Good ones go to belt 2, and bad ones to belt 3.
    PERS tooldata gripper := [TRUE, [[0, 0, 80], [1, 0, 0, 0]], [0.5, [0, 0, 40], [1, 0, 0, 0], 0, 0, 0]];
    CONST robtarget home := [[350, 0, 350], [0, 0, 1, 0], [0, 0, 0, 0], [9E9, 9E9, 9E9, 9E9, 9E9, 9E9]];
    CONST robtarget inspection := [[400, 0, 100], [0, 0, 1, 0], [0, 0, 0, 0], [9E9, 9E9, 9E9, 9E9, 9E9, 9E9]];
    CONST robtarget good_belt := [[250, 300, 100], [0, 0, 1, 0], [0, 0, 0, 0], [9E9, 9E9, 9E9, 9E9, 9E9, 9E9]];
    CONST robtarget bad_belt := [[250, -300, 100], [0, 0, 1, 0], [-1, 0, -1, 0], [9E9, 9E9, 9E9, 9E9, 9E9, 9E9]];

    PROC Carry(robtarget belt)
        MoveJ inspection, v1000, fine, gripper;
        Set do_grip;
        WaitTime 0.2;
        MoveJ belt, v1000, fine, gripper;
        Reset do_grip;
        WaitTime 0.2;
        MoveJ home, v1000, fine, gripper;
    ENDPROC

    PROC StartBelt()
        Set C_OUT;
        WaitDI C_IN, 1;
        Reset C_OUT;
    ENDPROC
ENDMODULE
