MODULE Setup
    PROC main()
        TPWrite site;
    ENDPROC
ENDMODULE
