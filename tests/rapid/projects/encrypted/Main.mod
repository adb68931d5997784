MODULE MainModule
    PROC main()
        TPWrite "runs without it";
    ENDPROC
ENDMODULE
