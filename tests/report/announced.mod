MODULE Announced
  PROC main()
    WaitTime 0.05;
    TPWrite "running";
    WaitTime 600;
  ENDPROC
ENDMODULE
