MODULE Second
    RECORD item
        num mass;
    ENDRECORD
    CONST string place := "global";
    CONST num pi := 3;
    PROC elsewhere()
        VAR item theirs := [5];
        TPWrite place + " " \Num:=theirs.mass;
        report;
    ENDPROC
    PROC report()
        TPWrite "global routine";
    ENDPROC
    FUNC num Abs(num value)
        RETURN 100;
    ENDFUNC
ENDMODULE
