! 5.5, 8.1 to 8.3: interrupts are queued in order while they are disabled or a trap runs, and dropped while asleep.
MODULE Interrupts
    VAR intnum first;
    VAR intnum second;
    VAR intnum once;
    PROC main()
        CONNECT first WITH report;
        CONNECT second WITH report;
        ISignalDO do_a, high, first;
        ISignalDO do_b, edge, second;
        Set do_a;
        TPWrite "before the next statement";
        IDisable;
        Set do_b;
        Reset do_a;
        Set do_a;
        Reset do_b;
        TPWrite "still queued";
        IEnable;
        ISleep second;
        Set do_b;
        IWatch second;
        TPWrite "slept";
        reg1 := 1;
        Reset do_a;
        Set do_a;
        IDisable;
        Set do_b;
        IDelete second;
        IEnable;
        CONNECT once WITH report;
        ITimer \Single, 0.5, once;
        WaitTime 5;
        ISleep second;
    ERROR
        IF ERRNO = ERR_UNKINO TPWrite "deleted";
        RETURN;
    ENDPROC
    TRAP report
        TEST INTNO
        CASE first:
            IF reg1 = 1 Reset do_b;
            TPWrite "first";
        CASE second:
            TPWrite "second";
        CASE once:
            TPWrite "once";
        ENDTEST
    ENDTRAP
ENDMODULE
