MODULE Guard
    VAR intnum door_opened;

    PROC main()
        CONNECT door_opened WITH Halt;
        ISignalDI di_door, 1, door_opened;
        WHILE TRUE DO
            WaitDI di_door, 0;
            Set do_motor;
            WaitTime 5;
            Reset do_motor;
        ENDWHILE
    ENDPROC

    TRAP Halt
        Reset do_motor;
        Set do_alarm;
    ENDTRAP
ENDMODULE
