MODULE Integers
    ! Gear ratios in lowest terms and sums of digits, with all data in the module.
    VAR num a;
    VAR num b;
    VAR num rest;
    VAR num coprime := 0;
    VAR num digits := 0;

    PROC main()
        FOR driver FROM 1 TO 2000 DO
            FOR driven FROM 1 TO 2000 DO
                a := driver;
                b := driven;
                WHILE b <> 0 DO
                    rest := a MOD b;
                    a := b;
                    b := rest;
                ENDWHILE
                IF a = 1 Incr coprime;
                rest := driver * driven;
                WHILE rest > 0 DO
                    digits := digits + rest MOD 10;
                    rest := rest DIV 10;
                ENDWHILE
            ENDFOR
            digits := digits MOD 65521;
        ENDFOR
        TPWrite NumToStr(coprime, 0) + " " + NumToStr(digits, 0);
    ENDPROC
ENDMODULE
