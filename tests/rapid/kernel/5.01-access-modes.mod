! 5.1, 11: an in parameter is a copy, the others are aliases, and arrays bring their dimensions.
MODULE Modes
    VAR num plain := 1;
    PERS num kept := 2;
    VAR num grid{2, 3} := [[1, 2, 3], [4, 5, 6]];
    VAR num other{3, 2};
    VAR pos corner := [1, 1, 1];
    PROC main()
        either plain;
        either kept;
        TPWrite ValToStr(plain) + " " + ValToStr(kept);
        copies grid, corner;
        TPWrite ValToStr(grid{2, 3}) + ValToStr(corner);
        assign other, grid;
        assign grid, [[0, 0, 0], [0, 0, 9]];
        TPWrite "" \Num:=grid{2, 3};
    ENDPROC
    PROC either(INOUT num value)
        TPWrite ArgName(value) + " " + ValToStr(IsVar(value)) + " " + ValToStr(IsPers(value));
        variable value;
        persistent value;
    ERROR
        IF ERRNO = ERR_ARGNOTVAR TPWrite "not a variable";
        IF ERRNO = ERR_ARGNOTPER TPWrite "not a persistent";
        TRYNEXT;
    ENDPROC
    PROC variable(VAR num value)
        value := value + 10;
    ENDPROC
    PROC persistent(PERS num value)
        TPWrite "passed on: " + ArgName(value);
        value := value + 20;
    ENDPROC
    PROC copies(num cells{*, *}, pos at)
        spoil;
        TPWrite ValToStr(cells{Dim(cells, 1), Dim(cells, 2)}) + ValToStr(at);
        TPWrite "" \Num:=Dim(cells, 3);
        TPWrite "" \Num:=Dim(at, 1);
    ERROR
        IF ERRNO = ERR_ILLDIM TPWrite "no such dimension";
        IF ERRNO = ERR_NOTARR TPWrite "no array";
        TRYNEXT;
    ENDPROC
    PROC spoil()
        grid{2, 3} := -1;
        corner.x := -1;
    ENDPROC
    PROC assign(VAR num target{*, *}, num source{*, *})
        target := source;
    ERROR
        IF ERRNO = ERR_NOTEQDIM TPWrite "dimensions differ";
        RETURN;
    ENDPROC
ENDMODULE
