MODULE Endless
    VAR dnum count := 0;

    PROC main()
        WHILE count >= 0 DO
            count := count + 1;
            WaitTime 1;
        ENDWHILE
    ENDPROC

    PROC log()
        VAR iodev file;
        Open "HOME:/log.txt", file \Write;
    ENDPROC

    PROC stuck()
        VAR bool ready := FALSE;
        WaitDI di_start, 1;
        IF di_manual = 0 ready := TRUE;
        WaitUntil ready;
    ENDPROC
ENDMODULE
