MODULE Stack
    RECORD box
        num weight;
        string label;
    ENDRECORD
    VAR box boxes{3} := [[2, "a"], [5, "b"], [0, "c"]];
    VAR num total := 0;

    PROC main()
        FOR i FROM 1 TO 3 DO
            total := total + Share(boxes{i}, 10);
        ENDFOR
        WaitDI di_go, 1;
        TPWrite "total " \Num:=total;
    ENDPROC

    FUNC num Share(box one, num whole)
        VAR num share;
        share := whole / one.weight;
        RETURN share;
    ENDFUNC
ENDMODULE
