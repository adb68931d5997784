MODULE Old
    PROC main()
        TPWrite "not listed";
    ENDPROC
ENDMODULE
