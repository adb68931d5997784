MODULE Second
    LOCAL VAR num private;
    VAR num shared;
    PROC first()
    ENDPROC
ENDMODULE
