MODULE First
    VAR num counter;
    LOCAL VAR num counter;
    VAR num shared;
    PROC main()
        VAR num twice;
        VAR bool twice;
        conter := private;
        counter;
        counter := main;
        Abs 1;
        counter := TPWrite("x");
        watcher;
        FOR i FROM 1 TO 2 DO
        ENDFOR
        counter := i;
    twice:
    ENDPROC
    TRAP watcher
    ENDTRAP
ENDMODULE
