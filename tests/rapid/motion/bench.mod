MODULE Bench
  ! What the tests of this folder share: a place to start from, a stopwatch, and ways to show where the arm is.
  CONST robtarget origin := [[1500, 0, 1200], [0, 0, 1, 0], [0, 0, 0, 0], [9E9, 9E9, 9E9, 9E9, 9E9, 9E9]];
  CONST extjoint no_axes := [9E9, 9E9, 9E9, 9E9, 9E9, 9E9];
  VAR clock watch;

  FUNC robtarget At(num x, num y)
    RETURN Offs(origin, x, y, 0);
  ENDFUNC

  PROC Begin()
    MoveJ origin, v1000, fine, tool0;
    ClkReset watch;
    ClkStart watch;
  ENDPROC

  PROC Lap(string what)
    WaitRob \ZeroSpeed;
    TPWrite what + ": " + NumToStr(ClkRead(watch), 2) + " s";
  ENDPROC

  ! The time, and the tool's offset from the origin.
  PROC Where(string what)
    VAR pos here;
    here := CPos(\Tool:=tool0 \WObj:=wobj0) - origin.trans;
    TPWrite what + ": " + NumToStr(ClkRead(watch), 2) + " s, x " + NumToStr(here.x, 0) + " y " + NumToStr(here.y, 0);
  ENDPROC

  PROC Axes(string what)
    VAR jointtarget now;
    now := CJointT();
    TPWrite what + ": " + NumToStr(now.robax.rax_1, 0) + " " + NumToStr(now.robax.rax_4, 0) + " "
      + NumToStr(now.robax.rax_5, 0) + " " + NumToStr(now.robax.rax_6, 0);
  ENDPROC
ENDMODULE
