! 2.12, 2.20, 5.2, 13.1: a routine's names hide the module's, those the task's, and those the predefined ones.
MODULE First
    LOCAL RECORD item
        string label;
    ENDRECORD
    LOCAL CONST string place := "local";
    PROC main()
        VAR item mine := ["local type"];
        TPWrite mine.label;
        TPWrite place;
        inner;
        report;
        elsewhere;
        TPWrite "" \Num:=Abs(-2);
        TPWrite "" \Num:=pi;
    ENDPROC
    PROC inner()
        CONST string place := "routine";
        TPWrite place;
    ENDPROC
    LOCAL PROC report()
        TPWrite "local routine";
    ENDPROC
ENDMODULE
