MODULE Driver
    PROC Drive()
        TPWrite "started by SYS.cfg";
        StartExtra;
    ERROR
        IF ERRNO = ERR_REFUNKPRC TPWrite "without the extra";
        TRYNEXT;
    ENDPROC
ENDMODULE
