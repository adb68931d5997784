MODULE Side
    PROC main()
        WaitTime 1;
        count;
    ENDPROC
ENDMODULE
