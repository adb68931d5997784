! 3, 3.3: priorities, left before right, and AND and OR that stop early.
MODULE Order
    VAR string trace;
    VAR pos moving := [1, 1, 1];
    PROC main()
        VAR bool result;
        TPWrite ValToStr(2 + 3 * 4 - 10 / 5) + " " + ValToStr(10 - 4 - 3) + " " + ValToStr(-7 MOD 4);
        result := note("a", FALSE) AND note("b", TRUE) OR note("c", TRUE) OR note("d", TRUE);
        result := note("e", TRUE) XOR note("f", TRUE) OR note("g", result);
        IF note("h", TRUE) OR note("i", TRUE) AND note("j", TRUE) TPWrite trace;
        TPWrite "" \Bool:=NOT note("k", TRUE) OR note("l", TRUE);
        TPWrite ValToStr(moving + shifted());
        show moving, shifted();
    ENDPROC
    FUNC bool note(string mark, bool value)
        trace := trace + mark;
        RETURN value;
    ENDFUNC
    FUNC pos shifted()
        moving.x := moving.x + 10;
        RETURN moving;
    ENDFUNC
    PROC show(pos first, pos second)
        TPWrite ValToStr(first) + ValToStr(second);
    ENDPROC
ENDMODULE
