! 5.2, 9.2, 13.1, 14.1: a name is sought in the routine, its module, the task, and last among the built-in objects.
MODULE Hiding
    LOCAL VAR string level := "module";
    PROC main()
        own;
        TPWrite level;
        from_system;
        TPWrite "" \Num:=Abs(-1);
        TPWrite "" \Num:=Sqrt(4);
    ENDPROC
    PROC own()
        VAR string level := "routine";
        TPWrite level;
    ENDPROC
ENDMODULE
