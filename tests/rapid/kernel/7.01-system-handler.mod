! 7.1, 8.3: the ways in which an error reaches the system's handler, which stops the task and runs no UNDO.
MODULE Unhandled
    VAR intnum tick;
    PROC main()
        %"way" + ValToStr(reg1)%;
    ERROR
        TPWrite "never";
        TRYNEXT;
    ENDPROC
    PROC way1()
        RAISE 1;
    ERROR
        TPWrite "falls out";
    UNDO
        TPWrite "never";
    ENDPROC
    PROC way2()
        RAISE 2;
    ERROR
        reg1 := 1 / reg2;
        RETURN;
    ENDPROC
    PROC way3()
        CONNECT tick WITH failing;
        ITimer \Single, 1, tick;
        WaitTime 2;
    ERROR
        TPWrite "never";
        RETURN;
    ENDPROC
    TRAP failing
        RAISE 3;
    ERROR
        RAISE;
    ENDTRAP
ENDMODULE
