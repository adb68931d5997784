! 8: interrupts from persistents, groups and analog signals, and a trap that ends a busy loop.
MODULE Watching
    PERS num recipe := 0;
    VAR intnum on_recipe;
    VAR intnum on_group;
    VAR intnum on_level;
    VAR num turns;
    PROC main()
        CONNECT on_recipe WITH changed;
        IPers recipe, on_recipe;
        CONNECT on_group WITH changed;
        ISignalGI gi_code, on_group;
        CONNECT on_level WITH changed;
        ISignalAO ao_flow, AIO_ABOVE_HIGH, 5, 0, 1, on_level;
        recipe := 1;
        recipe := 1;
        Incr recipe;
        SetAO ao_flow, 4;
        SetAO ao_flow, 6;
        SetAO ao_flow, 6.5;
        WaitTime 1.5;
        WHILE turns < 5 DO
        ENDWHILE
    ENDPROC
    TRAP changed
        Incr turns;
        IF INTNO = on_recipe TPWrite "recipe " \Num:=recipe;
        IF INTNO = on_group TPWrite "code " \Num:=gi_code;
        IF INTNO = on_level TPWrite "flow " \Num:=ao_flow;
    ENDTRAP
ENDMODULE
