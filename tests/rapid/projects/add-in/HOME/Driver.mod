MODULE Driver
    PROC Drive()
        TPWrite "started by SYS.cfg";
    ENDPROC
ENDMODULE
