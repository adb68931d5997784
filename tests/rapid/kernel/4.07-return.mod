! 4.7, 5.3: RETURN leaves a routine from any depth, and in the entry routine it ends the task.
MODULE Leaving
    PROC main()
        TPWrite "" \Num:=first_above(10);
        early;
        RETURN;
        TPWrite "not reached";
    ENDPROC
    FUNC num first_above(num limit)
        FOR i FROM 1 TO 9 DO
            WHILE i * i > limit DO
                RETURN i;
            ENDWHILE
        ENDFOR
        RETURN 0;
    ENDFUNC
    PROC early()
        TPWrite "in";
        IF TRUE RETURN;
        TPWrite "not reached";
    ENDPROC
ENDMODULE
