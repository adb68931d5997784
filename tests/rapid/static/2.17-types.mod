MODULE Types
    VAR num count;
    VAR dnum wide;
    VAR pos at := [1, 2];
    VAR pose frame := [[1, 2, 3], [1, 0, 0, TRUE]];
    VAR num grid{2, 2} := [[1, 2], [3, 4, 5]];
    VAR num row{3};
    VAR num longer{4};
    VAR clock watch;
    PROC main()
        wide := count;
        count := count + wide;
        row := longer;
        at := [count, "two", 3];
        count := [1];
        IF [1, 2] = [1, 2] count := 0;
        IF count TPWrite "n=" + count;
        IF "a" < "b" at := at / 2;
        count := at.w + frame.trnas.x + count{1} + grid{1} + row.x;
        count := watch;
        watch := watch;
        SetDO do_lamp, 1;
        do_lamp := 1;
        FOR i FROM 1 TO wide DO
        ENDFOR
        TEST count
        CASE "one":
        ENDTEST
    ENDPROC
ENDMODULE
