MODULE Plates
    PROC main()
        TPWrite "plates";
    ENDPROC
ENDMODULE
