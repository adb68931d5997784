MODULE Warnings
    VAR bool a;
    VAR bool b;
    PROC main()
        IF NOT a AND b reg1 := 2 * -1;
        IF a AND NOT b Set grip;
        IF (NOT a) AND (NOT (a AND b)) WaitUntil part_here = 1 AND gi_code > 3;
        IF grip > 0 reg1 := -1;
    ENDPROC
ENDMODULE
