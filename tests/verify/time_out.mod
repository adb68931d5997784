MODULE TimeOut
    VAR clock timer;

    PROC main()
        WHILE TRUE DO
            Set do_request;
            ClkReset timer;
            ClkStart timer;
            WHILE di_reply = 0 AND ClkRead(timer) < 2 DO
            ENDWHILE
            Reset do_request;
            WaitTime 1;
        ENDWHILE
    ENDPROC
ENDMODULE
