MODULE Announced
  PROC main()
    WaitTime 0.05;
    TPWrite "running";
    WaitTime 600;
  ENDPROC

  PROC Busy()
    VAR dnum turns;
    TPWrite "running";
    WHILE turns < 1E15 DO
      turns := turns + 1 + NumToDnum(DOutput(do_take));
    ENDWHILE
  ENDPROC
ENDMODULE
