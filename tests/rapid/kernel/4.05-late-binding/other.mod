MODULE Other
    PROC step1(VAR num total, pos at)
        total := total + at.x;
    ENDPROC
    PROC step2(INOUT num total, pos at \switch quietly)
        total := total * 10;
    ENDPROC
    LOCAL PROC hidden(VAR num total, pos at)
        total := total + 1;
    ENDPROC
    FUNC num twice()
        RETURN 2;
    ENDFUNC
    PROC fails()
        RAISE 9;
    ERROR
        RAISE;
    ENDPROC
ENDMODULE
