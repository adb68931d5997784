MODULE Cell
    VAR gluedata bead := [1, "thin"];
    VAR num width := GLUE_WIDTH;
    VAR intnum alarm;
    PROC main()
        ActUnit Turntable;
        TPWrite GetMecUnitName(Turntable) \Bool:=IsMechUnitActive(Turntable);
        IF FALSE GlueService;
        GlueOn 1;
        reg1 := GlueLevel();
        reg1 := width;
        apply bead;
        CONNECT alarm WITH GlueAlarm;
        unguarded;
    ERROR
        IF ERRNO = ERR_REFUNKPRC TPWrite "procedure";
        IF ERRNO = ERR_REFUNKFUN TPWrite "function";
        IF ERRNO = ERR_REFUNKDAT TPWrite "data";
        IF ERRNO = ERR_REFUNKTRP TPWrite "trap";
        TRYNEXT;
    ENDPROC
    PROC apply(gluedata which)
        TPWrite "not reached";
    ENDPROC
    PROC unguarded()
        GlueOn 2;
    ENDPROC
ENDMODULE
