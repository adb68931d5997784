! 7.4: a process error goes to the routine that moved, wherever the program is.
MODULE Asynchronous
    VAR intnum supervision;
    VAR bool for_origin := TRUE;
    PROC main()
        weld;
        for_origin := FALSE;
        weld;
    ENDPROC
    PROC weld()
        IDelete supervision;
        CONNECT supervision WITH arc_lost;
        ITimer \Single, 0.2, supervision;
        MoveAbsJ [[40, 0, 0, 0, 30, 0], [9E9, 9E9, 9E9, 9E9, 9E9, 9E9]], v100, z10, tool0;
        write_log;
        MoveAbsJ [[0, 0, 0, 0, 30, 0], [9E9, 9E9, 9E9, 9E9, 9E9, 9E9]], v100, fine, tool0;
        TPWrite "welded";
    ERROR
        TPWrite "weld handles " \Bool:=ERRNO = ERR_PATH_STOP;
        StartMoveRetry;
    ENDPROC
    PROC write_log()
        TPWrite "log begins";
        WaitTime 10;
        TPWrite "log ends";
    ERROR
        TPWrite "never";
    ENDPROC
    TRAP arc_lost
        IF for_origin ProcerrRecovery \SyncOrgMoveInst;
        IF NOT for_origin ProcerrRecovery \SyncLastMoveInst;
    ENDTRAP
ENDMODULE
