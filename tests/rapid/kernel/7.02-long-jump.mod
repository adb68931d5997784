! 7.2: a recovery point is preferred to the handlers below it, also from a trap, and the dropped calls are undone.
MODULE LongJump
    VAR intnum tick;
    CONST errnum ERR_ABORT := 56;
    PROC main()
        middle 5;
        middle ERR_ABORT;
        middle 0;
        CONNECT tick WITH abort;
        ITimer 1, tick;
        middle -1;
        middle -1;
        IDelete tick;
        TPWrite "done";
    ERROR (ERR_ABORT, ERR_DIVZERO)
        TPWrite "main";
        TRYNEXT;
    ENDPROC
    PROC middle(num number)
        IF number > 0 deep number;
        IF number = 0 bare;
        IF number < 0 WaitTime 100;
    ERROR
        TPWrite "middle " \Num:=ERRNO;
        RETURN;
    UNDO
        TPWrite "undo middle";
    ENDPROC
    PROC deep(num number)
        RAISE number;
    ERROR
        RAISE;
    UNDO
        TPWrite "undo deep";
        tolerant;
    ENDPROC
    PROC tolerant()
        RAISE 7;
    ERROR
        RETURN;
    ENDPROC
    PROC bare()
        reg1 := 1 / reg1;
    ENDPROC
    TRAP abort
        RAISE ERR_ABORT;
    ERROR
        RAISE;
    ENDTRAP
ENDMODULE
