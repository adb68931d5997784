MODULE Lamp
    ! A count and a clock that are only shown do not keep the search from closing.
    VAR num presses := 0;
    VAR num phase := 0;
    VAR clock timer;

    PROC main()
        WHILE TRUE DO
            ClkReset timer;
            ClkStart timer;
            WaitDI di_button, 1;
            Incr presses;
            Incr phase;
            IF phase = 3 phase := 0;
            SetDO do_lamp, phase MOD 2;
            WaitDI di_button, 0;
            TPWrite "Press " + NumToStr(presses, 0) + " at " + CTime() + " took " \Num:=ClkRead(timer);
        ENDWHILE
    ENDPROC
ENDMODULE
