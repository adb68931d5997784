! 4.13 to 4.17: IF, compact IF, FOR, WHILE and TEST.
MODULE Compound
    VAR num last := 3;
    PROC main()
        VAR num i := 99;
        VAR string line;
        FOR i FROM 1 TO last DO
            last := 1;
            line := line + grade(i);
        ENDFOR
        TPWrite line + " " \Num:=i;
        TPWrite count(3, 1) + count(2, 2) + count(0, 1 \by:=0.5) + count(9, 2 \by:=-3) + count(1, 0 \by:=1);
        WHILE i > 10 DO
            i := i DIV 2;
        ENDWHILE
        TEST i
        CASE 1, 6, 7:
            TPWrite "the first that fits";
        CASE 6:
            TPWrite "never";
        ENDTEST
        TEST line
        CASE "a":
        DEFAULT:
            TPWrite "default";
        ENDTEST
    ENDPROC
    FUNC string grade(num mark)
        IF mark = 1 THEN
            RETURN "a";
        ELSEIF mark = 2 THEN
            RETURN "b";
        ELSE
            RETURN "c";
        ENDIF
    ENDFUNC
    FUNC string count(num first, num last \num by)
        VAR string line := "(";
        IF Present(by) THEN
            FOR i FROM first TO last STEP by DO
                line := line + " " + ValToStr(i);
            ENDFOR
        ELSE
            FOR i FROM first TO last DO
                line := line + " " + ValToStr(i);
            ENDFOR
        ENDIF
        RETURN line + ")";
    ENDFUNC
ENDMODULE
