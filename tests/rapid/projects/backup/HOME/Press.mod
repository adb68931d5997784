MODULE Press
    PROC Produce()
        TPWrite "an old copy, which is not loaded";
    ENDPROC
ENDMODULE
