MODULE MainModule
    PERS num order := 0;
    PROC main()
        WaitUntil order > 0;
        TPWrite GetTaskName() + " got " \Num:=order;
    ENDPROC
ENDMODULE
