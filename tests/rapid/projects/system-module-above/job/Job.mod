MODULE Job
    PROC main()
        TPWrite "job in " + site;
    ENDPROC
ENDMODULE
