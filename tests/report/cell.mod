MODULE Cell
  ! Programs whose cycle depends on what surrounds them.
  VAR intnum tick;
  VAR num parts := 0;

  PROC Fed()
    WHILE TRUE DO
      WaitDI di_part, 1;
      SetDO do_take, 1;
      WaitTime 4.9;
      SetDO do_take, 0;
    ENDWHILE
  ENDPROC

  PROC UntilStopped()
    WHILE di_stop = 0 DO
      SetDO do_take, 1;
      WaitTime 1;
      SetDO do_take, 0;
      WaitTime 1;
      Incr parts;
    ENDWHILE
  ENDPROC

  PROC Polls()
    WHILE TRUE DO
      IF di_part = 1 OR di_stop = 1 SetDO do_take, 1;
      Incr parts;
      WaitTime 0.1;
    ENDWHILE
  ENDPROC

  PROC Spins()
    WHILE di_part = 0 DO
      Incr parts;
    ENDWHILE
  ENDPROC

  PROC BlinksInVain()
    CONNECT tick WITH Blink;
    ITimer 0.5, tick;
    WaitDI di_part, 1;
  ENDPROC

  TRAP Blink
    InvertDO do_take;
  ENDTRAP
ENDMODULE
