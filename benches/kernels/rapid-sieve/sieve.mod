MODULE Sieve
    ! Counts primes in an array of flags.
    CONST num limit := 100000;
    VAR bool composite{limit};

    FUNC num CountPrimes(num last)
        VAR num count := 0;
        VAR num multiple;
        FOR i FROM 1 TO last DO
            composite{i} := FALSE;
        ENDFOR
        FOR i FROM 2 TO last DO
            IF NOT composite{i} THEN
                Incr count;
                multiple := i + i;
                WHILE multiple <= last DO
                    composite{multiple} := TRUE;
                    multiple := multiple + i;
                ENDWHILE
            ENDIF
        ENDFOR
        RETURN count;
    ENDFUNC

    PROC main()
        VAR num total := 0;
        FOR round FROM 1 TO 800 DO
            total := (total + CountPrimes(limit - round)) MOD 100000;
        ENDFOR
        TPWrite NumToStr(total, 0);
    ENDPROC
ENDMODULE
