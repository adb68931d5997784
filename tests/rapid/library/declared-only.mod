MODULE DeclaredOnlyTest
    VAR egmident guide;

    PROC main()
        TPWrite "before";
        EGMGetId guide;
        TPWrite "after";
    ENDPROC
ENDMODULE
