MODULE Recursion
    ! The ways to fill a row with boxes of two lengths, and the moves of a tower of Hanoi.
    VAR num discs{3};

    FUNC num Patterns(num length)
        IF length < 2 RETURN 1;
        RETURN Patterns(length - 1) + Patterns(length - 2);
    ENDFUNC

    PROC Restack(num count, num source, num target)
        IF count = 0 RETURN;
        Restack count - 1, source, 6 - source - target;
        Decr discs{source};
        Incr discs{target};
        Restack count - 1, 6 - source - target, target;
    ENDPROC

    PROC main()
        VAR num total := 0;
        FOR length FROM 20 TO 33 DO
            FOR round FROM 1 TO 3 DO
                total := (total + Patterns(length - round + 1)) MOD 100000;
            ENDFOR
        ENDFOR
        discs{1} := 25;
        Restack 25, 1, 3;
        TPWrite NumToStr(total, 0) + " " + NumToStr(discs{3}, 0);
    ENDPROC
ENDMODULE
