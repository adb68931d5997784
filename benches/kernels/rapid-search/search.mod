MODULE Search
    ! The shortest way through a grid with obstacles, breadth first.
    CONST num side := 100;
    CONST num dx{4} := [1, 0, -1, 0];
    CONST num dy{4} := [0, 1, 0, -1];
    VAR num steps{side, side};
    VAR num queueX{10000};
    VAR num queueY{10000};

    FUNC num Flood()
        VAR num head := 1;
        VAR num tail := 1;
        VAR num x;
        VAR num y;
        queueX{1} := 1;
        queueY{1} := 1;
        steps{1, 1} := 1;
        WHILE head <= tail DO
            FOR way FROM 1 TO 4 DO
                x := queueX{head} + dx{way};
                y := queueY{head} + dy{way};
                IF x >= 1 AND x <= side AND y >= 1 AND y <= side THEN
                    IF steps{x, y} = 0 THEN
                        steps{x, y} := steps{queueX{head}, queueY{head}} + 1;
                        Incr tail;
                        queueX{tail} := x;
                        queueY{tail} := y;
                    ENDIF
                ENDIF
            ENDFOR
            Incr head;
        ENDWHILE
        RETURN tail + steps{queueX{tail}, queueY{tail}};
    ENDFUNC

    PROC main()
        VAR num check := 0;
        FOR round FROM 1 TO 2000 DO
            FOR x FROM 1 TO side DO
                FOR y FROM 1 TO side DO
                    IF (x * x + y * 7 + x * y + round) MOD 11 < 2 THEN
                        steps{x, y} := -1;
                    ELSE
                        steps{x, y} := 0;
                    ENDIF
                ENDFOR
            ENDFOR
            check := (check + Flood()) MOD 65521;
        ENDFOR
        TPWrite NumToStr(check, 0);
    ENDPROC
ENDMODULE
