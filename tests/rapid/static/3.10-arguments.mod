MODULE Arguments
    CONST num fixed := 1;
    VAR num plain;
    PERS num kept := 0;
    PROC main()
        glue;
        glue 1, 2;
        glue 1 \sped:=2;
        glue 1 \on \speed:=2;
        glue 1 \on \off;
        glue 1 \on:=TRUE;
        glue 1 \speed;
        glue \speed:=1, 1;
        glue width:=1;
        glue 1 \speed ? plain;
        modes kept, plain, fixed;
        modes plain + 1, kept, ERRNO;
        fixed := 2;
        FOR i FROM 1 TO 2 DO
            i := 3;
        ENDFOR
    ENDPROC
    PROC glue(num amount \num speed \switch on | switch off)
        IF on RETURN;
    ENDPROC
    PROC modes(VAR num a, PERS num b, INOUT num c)
        modes b, a, c;
    ENDPROC
    PROC wrong(switch always, clock by_value, num a | num b)
    ENDPROC
    FUNC clock no_value()
    ENDFUNC
ENDMODULE
