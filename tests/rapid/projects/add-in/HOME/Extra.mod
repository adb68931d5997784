MODULE Extra
    PROC StartExtra()
        TPWrite "with the extra";
    ENDPROC
ENDMODULE
