MODULE MainModule
    PERS num order;
    PROC main()
        WaitTime 1;
        order := 3;
    ENDPROC
ENDMODULE
