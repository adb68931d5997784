MODULE TwoReads
    PROC main()
        WHILE TRUE DO
            IF di_left = 1 Set do_left;
            IF di_left = 0 Set do_right;
            WaitTime 0.5;
            Reset do_left;
            Reset do_right;
        ENDWHILE
    ENDPROC
ENDMODULE
