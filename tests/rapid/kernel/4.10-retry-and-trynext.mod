! 4.10, 4.11, 7.5: the statement that failed is the innermost one, and may be tried again four times.
MODULE Resuming
    VAR num divisor;
    PROC main()
        in_loops;
        patient;
        stubborn;
    ERROR
        IF ERRNO = ERR_EXCRTYMAX TPWrite "gave up";
        RETURN;
    ENDPROC
    PROC in_loops()
        VAR bool skips;
        FOR i FROM 1 TO 6 DO
            divisor := 0;
            reg1 := reg1 + 6 / divisor;
        ENDFOR
        TPWrite "" \Num:=reg1;
        skips := TRUE;
        divisor := 0;
        WHILE 1 / divisor > 0 DO
            TPWrite "never";
        ENDWHILE
        IF FALSE THEN
        ELSEIF 1 / divisor > 0 THEN
        ELSE
            TPWrite "never";
        ENDIF
        FOR i FROM 1 TO 2 DO
            reg1 := 1 / divisor;
        ENDFOR
        TPWrite "after the blocks";
    ERROR
        IF skips TRYNEXT;
        divisor := 2;
        RETRY;
    ENDPROC
    PROC patient()
        VAR num tries;
        IF tries < 10 RAISE 1;
        TPWrite "tries: " \Num:=tries;
    ERROR
        Incr tries;
        IF tries = 10 TRYNEXT;
        SkipWarn;
        ResetRetryCount;
        RETRY;
    ENDPROC
    PROC stubborn()
        RAISE 1;
    ERROR
        TPWrite "left: " \Num:=RemainingRetries();
        RETRY;
    ENDPROC
ENDMODULE
