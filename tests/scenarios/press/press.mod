MODULE Press
    VAR num parts := 0;

    PROC main()
        VAR num batch;
        TPReadNum batch, "How many?";
        WHILE parts < batch DO
            WaitDI di_part, 1 \MaxTime:=5;
            Set do_press;
            WaitTime 0.5;
            Reset do_press;
            Incr parts;
            WaitDI di_part, 0;
        ENDWHILE
        TPWrite NumToStr(parts, 0) + " parts <done>";
    ENDPROC
ENDMODULE
