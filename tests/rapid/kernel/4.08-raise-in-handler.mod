! Vendors' modules turn one error into another inside a handler, which 4.8 does not allow. It goes to the caller.
MODULE Wrapping
    CONST errnum ERR_NO_RATIO := 7;
    PROC main()
        divide 0;
    ERROR
        TPWrite "" \Num:=ERRNO;
        TRYNEXT;
    ENDPROC
    PROC divide(num by)
        reg1 := 1 / by;
    ERROR
        RAISE ERR_NO_RATIO;
    ENDPROC
ENDMODULE
