MODULE Cups
    PROC main()
        Say "cups";
    ENDPROC
ENDMODULE
