MODULE PartA
    VAR num made := 100;
    PROC make_part()
        Incr made;
        TPWrite "A " \Num:=made;
    ENDPROC
    FUNC num mass_of_a()
        RETURN 4;
    ENDFUNC
ENDMODULE
