MODULE ConversionsTest
    RECORD part
        string name;
        bool good;
        pos at;
        dnum mass;
    ENDRECORD
    VAR part box := ["a ""b""\\\09", TRUE, [1, 2, 3], 0.1];
    VAR num grid{2,2} := [[1, 2], [3, 4]];
    VAR num many{100};
    VAR num n;
    VAR errnum code;

    PROC main()
        TPWrite NumToStr(0.38521, 3) + " " + NumToStr(0.38521, 2 \Exp) + " " + NumToStr(2.5, 0);
        TPWrite NumToStr(-0.001, 1) + " " + NumToStr(9E9, 0) + " " + NumToStr(1.5, 3 \Compact);
        TPWrite DnumToStr(0.3852138754655357, 15);
        TPWrite ValToStr(8388608 + 8388608) + " " + ValToStr(1.234567) + " " + ValToStr(9E9);
        TPWrite "at " \Pos:=[1817.3, 905.17, 879.11];
        TPWrite "turned " \Orient:=[0.96593, 0, 0.25882, 0];
        TPWrite "" \Dnum:=4294967295;
        TPWrite ValToStr(box) + ValToStr(grid);
        TPWrite "" \Bool:=StrToVal(" [""x,y"", false, [0x10, -.5, 1E2], 7] ", box);
        TPWrite ValToStr(box);
        TPWrite ValToStr(StrToVal("[[5,6],[7]]", grid)) + ValToStr(grid);
        TPWrite ValToStr(StrToVal("[[5,6],[7,8]]", grid)) + ValToStr(grid);
        TPWrite ValToStr(StrToVal("1E39", n)) + ValToStr(StrToVal("", n)) + ValToStr(StrToVal("nan", n));
        TPWrite ValToStr(StrToVal("12\0D\0A", n)) + ValToStr(n);
        TPWrite ValToStr(many);
        TPWrite Type(box) + " " + Type(code) + " " + Type(code \BaseName);
    ERROR
        IF ERRNO = ERR_STRTOOLNG TPWrite "ERR_STRTOOLNG";
        TRYNEXT;
    ENDPROC
ENDMODULE
