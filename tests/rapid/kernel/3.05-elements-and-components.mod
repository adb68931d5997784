! 3.5 to 3.9: whole data, elements, components and aggregates.
MODULE Parts
    VAR pos cube{2, 3, 2};
    CONST num table{2, 2} := [[1, 2], [3, 4]];
    PERS num row{3} := [7, 8, 9];
    PROC main()
        VAR num column{3};
        VAR num i := 2;
        VAR pos turned := [1, 2, 3];
        cube{i, 3, 1}.y := table{i, i - 1};
        TPWrite ValToStr(cube{2, 3, 1}) + ValToStr(cube{2, 2, 1});
        column := row;
        row{1} := 0;
        TPWrite ValToStr(column{1}) + ValToStr(column = row) + ValToStr(column = [7, 4 * i, 9]);
        turned := [turned.z, turned.x, turned.y];
        TPWrite ValToStr(turned);
        column{i + 2} := 1;
        column{i - 2} := 1;
        column{i / 4} := 1;
        i := table{3, 1};
    ERROR
        IF ERRNO = ERR_OUTOFBND TPWrite "out of bounds";
        IF ERRNO = ERR_NOTINTVAL TPWrite "not whole";
        TRYNEXT;
    ENDPROC
ENDMODULE
