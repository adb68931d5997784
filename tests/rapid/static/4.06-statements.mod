MODULE Statements
    PROC main(num parameter)
        VAR intnum short_lived;
        GOTO inside;
        GOTO nowhere;
        IF TRUE THEN
        inside:
        ENDIF
        RETURN 1;
        RAISE;
        RETRY;
        TRYNEXT;
        CONNECT short_lived WITH main;
    ERROR (1 + 2)
        RAISE 5;
    ENDPROC
    FUNC num value()
        RETURN;
    ENDFUNC
ENDMODULE
