MODULE Gripper
    PERS num patience := 1;

    PROC main()
        WHILE TRUE DO
            Set do_close;
            WaitDI di_closed, 1 \MaxTime:=patience;
            Reset do_close;
            WaitDI di_closed, 0;
        ENDWHILE
    ENDPROC
ENDMODULE
