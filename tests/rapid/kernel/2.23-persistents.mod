! 2.18, 2.23, 13.2: a persistent keeps its value from one session to the next, and a variable does not.
MODULE Counting
    PERS num shifts := 0;
    TASK PERS pos last := [0, 0, 0];
    VAR num turns := 0;
    PROC main()
        Incr shifts;
        Incr turns;
        last.x := last.x + 10;
        TPWrite ValToStr(shifts) + " " + ValToStr(turns) + " " + ValToStr(last);
    ENDPROC
ENDMODULE
