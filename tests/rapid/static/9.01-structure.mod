MODULE Structure(NOSTEPIN, SYSMODULE, VIEWONLY, READONLY)
    VAR num count;
    RECORD late
        num list{3};
        num fine;
    ENDRECORD
    count := 1;
    PROC main()
        count := 1;
        VAR num too_late;
        WHILE count < 3 DO
            IF count = 2 THEN
        ENDWHILE
        ENDFOR
        TEST count
            count := 0;
        DEFAULT:
        CASE 1:
        ENDTEST
    UNDO
    ERROR
    ENDFUNC
    VAR num after_routine;
    FUNC num unended()
    BACKWARD
    TRAP with_parentheses()
    ENDTRAP
ENDMODULE
PROC outside()
