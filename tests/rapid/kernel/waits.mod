! WaitUntil tests its condition anew, and Stop ends the task without undoing it.
MODULE Waits
    VAR clock watch;
    PROC main()
        VAR bool late;
        ClkStart watch;
        WaitUntil elapsed() > 1.95 \PollRate:=0.5;
        TPWrite NumToStr(elapsed(), 2);
        WaitUntil di_part = 1 \MaxTime:=3 \TimeFlag:=late;
        TPWrite NumToStr(elapsed(), 2) + " " \Bool:=late;
        WaitUntil \InPos, TRUE \MaxTime:=0 \TimeFlag:=late;
        TPWrite "" \Bool:=late;
        WaitUntil FALSE \MaxTime:=0.5;
        WaitTime -1;
        Break;
        Stop;
        TPWrite "never";
    ERROR
        IF ERRNO = ERR_WAIT_MAXTIME TPWrite "too late";
        IF ERRNO = ERR_ARGVALERR TPWrite "no time";
        TRYNEXT;
    UNDO
        TPWrite "never";
    ENDPROC
    FUNC num elapsed()
        RETURN ClkRead(watch);
    ENDFUNC
ENDMODULE
