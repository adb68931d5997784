MODULE Sorting
    ! Parts of three sizes drop into three bins, and a full bin is changed.
    CONST num size := 64;
    VAR num bins{3};

    PROC main()
        WHILE TRUE DO
            IF di_small = 1 Drop 1;
            IF di_medium = 1 Drop 2;
            IF di_large = 1 Drop 3;
        ENDWHILE
    ENDPROC

    PROC Drop(num kind)
        bins{kind} := bins{kind} + 1;
        IF bins{kind} = size THEN
            Set do_change;
            bins{kind} := 0;
            Reset do_change;
        ENDIF
    ENDPROC
ENDMODULE
