! 2.18, 2.19, 2.21 to 2.24, 3.1, 3.2: initial values, and how long data lasts.
MODULE Storage
    CONST num area := side * side;
    CONST num side := 3;
    CONST pos corners{2} := [[1, 2, 3], [side, area, -side]];
    CONST string title := "plate " + "A";
    CONST bool is_square := area = 9 AND title <> "" AND corners{1} * 2 = [2, 4, 6];
    VAR num grid{side - 1, corners{1}.z};
    VAR string blank;
    PERS pose frame;
    TASK PERS num batch := -4;
    LOCAL VAR num calls;
    PROC main()
        TPWrite ValToStr(corners{2}) + title + ValToStr(is_square);
        TPWrite ValToStr(Dim(grid, 1)) + ValToStr(Dim(grid, 2)) + ValToStr(grid{2, 3}) + blank + ValToStr(frame);
        TPWrite ValToStr(batch) + " " + ValToStr(ERRNO) + " " + ValToStr(INTNO);
        descend 2;
    ENDPROC
    PROC descend(num depth)
        VAR num own := 10;
        own := own + depth;
        calls := calls + 1;
        IF depth > 0 descend depth - 1;
        TPWrite ValToStr(own) + " after calls: " \Num:=calls;
    ENDPROC
ENDMODULE
