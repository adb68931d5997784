MODULE Watch
    PROC main()
        watching := NOT TaskRunRob();
        WaitTime 1;
    ENDPROC
ENDMODULE
