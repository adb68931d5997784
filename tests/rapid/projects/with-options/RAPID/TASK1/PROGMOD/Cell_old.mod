MODULE Cell
    PROC main()
        TPWrite "the old version";
    ENDPROC
ENDMODULE
