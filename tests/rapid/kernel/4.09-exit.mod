! 4.9: EXIT ends the task past every handler. ExitCycle starts main again. Both drop the calls.
MODULE Exits
    VAR num cycle;
    PROC main()
        cycle := cycle + 1;
        work;
        TPWrite "never";
    ERROR (LONG_JMP_ALL_ERR)
        TPWrite "never";
    ENDPROC
    PROC work()
        IF cycle < 3 ExitCycle;
        EXIT;
    UNDO
        TPWrite "dropped in cycle " \Num:=cycle;
    ENDPROC
ENDMODULE
