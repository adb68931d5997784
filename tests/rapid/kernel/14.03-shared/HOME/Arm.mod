MODULE Arm
    PROC main()
        count;
    ENDPROC
ENDMODULE
