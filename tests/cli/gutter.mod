MODULE gutter
  PROC main()
    ! line 3
    ! line 4
    ! line 5
    ! line 6
    ! line 7
    ! line 8
    ! line 9
	TPWrite "é│" 1;
  ENDPROC
ENDMODULE
