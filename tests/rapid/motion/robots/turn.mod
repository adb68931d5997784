MODULE Turn
  PROC main()
    MoveAbsJ [[100, 0, 0, 0, 0, 0], [9E9, 9E9, 9E9, 9E9, 9E9, 9E9]], vmax, fine, tool0;
  ENDPROC
ENDMODULE
