MODULE PartB
    VAR num made := 200;
    PROC make_part()
        TPWrite "B";
    ENDPROC
ENDMODULE
