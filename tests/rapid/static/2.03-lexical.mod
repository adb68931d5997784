MODULE Lexical
    VAR num a_name_of_thirty_three_characters;
    VAR num step;
    PROC main()
        reg1 := 2E52786;
        reg1 := 1E39;
        reg1 := 12abc;
        reg1 := 1 # 2;
        TPWrite "a bad \code";
        TPWrite "123456789 123456789 123456789 123456789 123456789 123456789 123456789 123456789 1";
        TPWrite "no end;
        reg1 := TRUE;
    ENDPROC
ENDMODULE
