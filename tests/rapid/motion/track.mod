MODULE Track
  FUNC robtarget Along(num y, num track, num table)
    VAR robtarget target;
    target := At(0, y);
    target.extax := [track, table, 9E9, 9E9, 9E9, 9E9];
    RETURN target;
  ENDFUNC

  PROC main()
    Begin;
    MoveL Along(3000, 3000, 0), v3000, fine, tool0;
    Where "3 m at the track's own limits";
    Axes "the arm has not turned";
    ClkReset watch;
    ClkStart watch;
    MoveL Along(3000, 2600, 0), [1000, 500, 200, 1000], fine, tool0;
    Where "the tool stays while the track goes 400 mm at 200 mm/s";
    ClkReset watch;
    ClkStart watch;
    MoveExtJ [[0, 0, 0, 0, 0, 0], [2600, 100, 9E9, 9E9, 9E9, 9E9]], vrot50, fine;
    Lap "the table turns by 100 degrees at vrot50";
    MoveL Along(4000, 4100, 100), v1000, fine, tool0;
  ENDPROC
ENDMODULE
