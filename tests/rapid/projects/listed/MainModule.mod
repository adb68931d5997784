MODULE MainModule
    PROC main()
        Grip;
        Site;
    ENDPROC
ENDMODULE
