MODULE Guess
  VAR num further := 0;
  VAR robtarget target;

  PROC main()
    MoveJ [[400, 0, 300], [0, 0, 1, 0], [0, 0, 0, 0], [9E9, 9E9, 9E9, 9E9, 9E9, 9E9]], v1000, fine, tool0;
    target := CRobT();
    target.trans.x := target.trans.x + further;
    MoveL target, v1000, fine, tool0;
  ENDPROC
ENDMODULE
