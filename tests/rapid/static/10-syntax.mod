MODULE Syntax
    VAR num count = 1;
    VAR num total := 0
    PROC main()
        FOR i 5 TO 10 DO
            total := total + i;
        ENDFOR
        count = 2;
        IF count == 2 THEN
            TPWrite "two"
        ENDIF;
        WHILE count := 1 DO
        ENDWHILE
        broken();
        SetDO(do_lamp, 1);
        // a comment
        count := (1 + ;
        total := "the rest is still checked";
    ENDPROC
    PROC broken(num)
    ENDPROC
