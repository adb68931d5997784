MODULE Taught
  ! An IRB 120 reaches this pose, but cannot turn axis 4 to the 180° at which it was taught.
  PROC main()
    MoveJ [[400, 0, 300], [0, 0, 1, 0], [0, 2, 2, 1], [9E9, 9E9, 9E9, 9E9, 9E9, 9E9]], v1000, fine, tool0;
  ENDPROC
ENDMODULE
