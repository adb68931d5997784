! 2.22 to 2.24, 3.1 to 3.4: initial values and dimensions are computed before the run, in any order of declaration.
MODULE Known
    CONST num area := side * side;
    CONST num side := 3;
    CONST pos corner := [side, -side, 0] * 2;
    CONST string title := "box " + "A";
    CONST bool is_large := area > 8 AND title <> "";
    VAR num cells{area, side - 1};
    VAR num start := corner.y + 1;
    PERS pose frame := [[+1, -2, 3], [1, 0, 0, 0]];
    PERS num unset;
    PROC main()
        TPWrite title + " " + ValToStr(Dim(cells, 1)) + "x" + ValToStr(Dim(cells, 2));
        IF is_large TPWrite ValToStr(start) + " " + ValToStr(frame.trans) + " " + ValToStr(unset);
    ENDPROC
ENDMODULE
