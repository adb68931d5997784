MODULE Sorting
    ! Quicksort, with insertion for short runs, on an array that is passed by reference.
    VAR num heights{5000};
    VAR num seed := 1;

    FUNC num NextRandom()
        seed := (seed * 75 + 74) MOD 65537;
        RETURN seed;
    ENDFUNC

    PROC Swap(INOUT num a, INOUT num b)
        VAR num kept;
        kept := a;
        a := b;
        b := kept;
    ENDPROC

    PROC Insertion(INOUT num list{*}, num first, num last)
        VAR num key;
        VAR num j;
        FOR i FROM first + 1 TO last STEP 1 DO
            key := list{i};
            j := i;
            WHILE j > first AND list{j - 1} > key DO
                list{j} := list{j - 1};
                Decr j;
            ENDWHILE
            list{j} := key;
        ENDFOR
    ENDPROC

    PROC Quick(INOUT num list{*}, num first, num last)
        VAR num pivot;
        VAR num i;
        VAR num j;
        IF last - first < 12 THEN
            Insertion list, first, last;
            RETURN;
        ENDIF
        pivot := list{(first + last) DIV 2};
        i := first;
        j := last;
        WHILE i <= j DO
            WHILE list{i} < pivot DO
                Incr i;
            ENDWHILE
            WHILE list{j} > pivot DO
                Decr j;
            ENDWHILE
            IF i <= j THEN
                Swap list{i}, list{j};
                Incr i;
                Decr j;
            ENDIF
        ENDWHILE
        Quick list, first, j;
        Quick list, i, last;
    ENDPROC

    PROC main()
        VAR num check := 0;
        FOR round FROM 1 TO 600 DO
            FOR i FROM 1 TO Dim(heights, 1) DO
                heights{i} := NextRandom();
            ENDFOR
            Quick heights, 1, Dim(heights, 1);
            check := (check * 31 + heights{round}) MOD 65521;
        ENDFOR
        TPWrite NumToStr(check, 0);
    ENDPROC
ENDMODULE
