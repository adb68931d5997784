MODULE Fetching
    CONST robtarget above := [[400, 0, 400], [0, 0, 1, 0], [0, 0, 0, 0], [9E9, 9E9, 9E9, 9E9, 9E9, 9E9]];
    VAR num held := 0;

    PROC main()
        MoveJ above, v1000, fine, tool0;
        Fetch 100;
        MoveL Offs(above, 0, 150, 0), v500, fine, tool0;
        MoveL Offs(above, -80, 150, 0), v500, fine, tool0;
        Report;
        Break;
        TPWrite "done";
    ENDPROC

    PROC Fetch(num depth)
        MoveL Offs(above, 0, 0, -depth), v200, fine, tool0;
        Set do_grip;
        Incr held;
        MoveL Offs(above, 0, 0, 50), v200, fine, tool0;
    BACKWARD
        MoveL Offs(above, 0, 0, -depth), v200, fine, tool0;
        Reset do_grip;
        Decr held;
        MoveL above, v200, fine, tool0;
    ENDPROC

    PROC Report()
        TPWrite "held: " \Num:=held;
    ENDPROC
ENDMODULE
