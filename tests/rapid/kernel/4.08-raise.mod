! 4.8: an error number is from 1 to 90, or booked.
MODULE Raising
    VAR errnum ERR_NO_PART := -1;
    PROC main()
        BookErrNo ERR_NO_PART;
        try 1;
        try 90;
        try 91;
        try 0;
        try 1.5;
        try ERR_NO_PART;
        wrapped;
        RAISE ERR_NO_PART;
    ERROR
        TPWrite "from the handler: " \Bool:=ERRNO = ERR_NO_PART;
        IF RemainingRetries() = 4 AND reg1 = 0 THEN
            reg1 := 1;
            TRYNEXT;
        ENDIF
        RAISE;
    ENDPROC
    PROC try(errnum number)
        RAISE number;
    ERROR
        IF ERRNO = ERR_ILLRAISE TPWrite "illegal";
        IF ERRNO = number TPWrite "caught";
        RETURN;
    ENDPROC
    PROC wrapped()
        RAISE 5;
    ERROR
        ErrRaise "ERR_NO_PART", 4800, "The feeder is empty", ERRSTR_TASK, ERRSTR_CONTEXT, ERRSTR_UNUSED, ERRSTR_EMPTY;
    ENDPROC
ENDMODULE
