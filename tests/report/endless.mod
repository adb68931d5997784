MODULE Endless
  ! Each routine is a program that never ends, or one that only seems so. They wait, so that their times are exact.
  VAR num count := 0;
  VAR num slot := 0;
  VAR bool done := FALSE;
  CONST num dwell{3} := [1, 2, 4];

  PROC Counting()
    WaitTime 3;
    WHILE TRUE DO
      WaitTime 2;
      Incr count;
      TPWrite "part " \Num:=count;
    ENDWHILE
  ENDPROC

  PROC Part()
    SetDO do_busy, 1;
    WaitTime 1;
    SetDO do_busy, 0;
    WaitTime 0.5;
  ENDPROC

  PROC Pallets()
    WHILE TRUE DO
      FOR number FROM 1 TO 12 DO
        Part;
      ENDFOR
      WaitTime 10;
    ENDWHILE
  ENDPROC

  PROC RareCleaning()
    WHILE TRUE DO
      Part;
      Incr count;
      IF count MOD 600 = 0 WaitTime 100;
    ENDWHILE
  ENDPROC

  PROC Recipes()
    WHILE TRUE DO
      slot := slot MOD 3 + 1;
      WaitTime dwell{slot};
    ENDWHILE
  ENDPROC

  PROC LongLoop()
    FOR number FROM 1 TO 2000 DO
      Part;
    ENDFOR
    TPWrite "all done";
  ENDPROC

  PROC EndsByFlag()
    WHILE NOT done DO
      FOR number FROM 1 TO 300 DO
        Part;
      ENDFOR
      Incr count;
      done := count >= 4;
    ENDWHILE
  ENDPROC

  PROC EndsByExit()
    WHILE TRUE DO
      Part;
      Incr count;
      IF count = 1500 EXIT;
    ENDWHILE
  ENDPROC

  PROC EndsWithTheShift()
    VAR clock shift;
    ClkStart shift;
    WHILE ClkRead(shift) < 3000 DO
      Part;
    ENDWHILE
  ENDPROC

  PROC Computes()
    TPWrite "" \Num:=Fibonacci(30);
  ENDPROC

  FUNC num Fibonacci(num n)
    IF n < 2 RETURN n;
    RETURN Fibonacci(n - 1) + Fibonacci(n - 2);
  ENDFUNC

  PROC Chaotic()
    VAR dnum seed := 1;
    WHILE TRUE DO
      seed := (seed * 16807) MOD 2147483647;
      IF seed MOD 2 = 0 THEN
        WaitTime 30;
      ELSE
        WaitTime 31;
      ENDIF
    ENDWHILE
  ENDPROC
ENDMODULE
