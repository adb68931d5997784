! What an undeclared name is taken for.
MODULE Unknown
    VAR num counter;
    VAR num slot1;
    PROC main()
        VAR num rows{row_count};
        IF In1 = 1 OR slot2 = 0 counter := giJob;
        IF countre = 1 OR nParts = 0 Incr total;
        IDelete alarm;
        ActUnit Positioner;
        CamFlush TopCamera;
        MoveAbsJ CJointT(), v100, fine, gripper;
        MoveAbsJ CJointT(), v100, fine, gripper;
        MoveAbsJ CJointT(), v100, fine, gripper;
        MoveAbsJ CJointT(), v100, fine, gripper;
    ENDPROC
ENDMODULE
