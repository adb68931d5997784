MODULE Records
    ! Plans the order in which to pick parts: always the nearest that is left.
    RECORD part
        pos place;
        num weight;
        bool picked;
    ENDRECORD

    CONST num count := 400;
    VAR part parts{count};

    FUNC num Nearest(pos start)
        VAR num best := 0;
        VAR num shortest := 1E9;
        VAR num length;
        FOR i FROM 1 TO count DO
            IF NOT parts{i}.picked THEN
                length := Distance(start, parts{i}.place);
                IF length < shortest THEN
                    shortest := length;
                    best := i;
                ENDIF
            ENDIF
        ENDFOR
        RETURN best;
    ENDFUNC

    PROC main()
        VAR pos here;
        VAR num next;
        VAR num check := 0;
        FOR round FROM 1 TO 500 DO
            FOR i FROM 1 TO count DO
                parts{i} := [[(i * 37 + round) MOD 401, (i * i) MOD 307, (i MOD 4) * 50], i MOD 9, FALSE];
            ENDFOR
            here := [0, 0, 0];
            FOR pick FROM 1 TO count DO
                next := Nearest(here);
                parts{next}.picked := TRUE;
                here := parts{next}.place + [0, 0, 10];
                check := (check * 7 + next + parts{next}.weight) MOD 65521;
            ENDFOR
        ENDFOR
        TPWrite NumToStr(check, 0);
    ENDPROC
ENDMODULE
