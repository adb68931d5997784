MODULE MainModule
    PROC main()
        TPWrite "never";
    ENDPROC
ENDMODULE
