MODULE BitsTest
    VAR byte flags;
    VAR dnum wide;

    PROC main()
        TPWrite ValToStr(BitAnd(38, 34)) + " " + ValToStr(BitOr(39, 162)) + " " + ValToStr(BitXOr(39, 162));
        TPWrite ValToStr(BitNeg(38)) + " " + ValToStr(BitLSh(38, 3)) + " " + ValToStr(BitRSh(38, 3));
        TPWrite ValToStr(BitCheck(130, 8)) + " " + ValToStr(BitCheck(130, 1));
        BitSet flags, 8;
        BitSet flags, 2;
        BitClear flags, 8;
        BitSet wide, 52;
        TPWrite ValToStr(flags) + " " + ValToStr(wide) + " " + ValToStr(BitCheckDnum(wide, 52));
        TPWrite ValToStr(BitNegDnum(4 \Size:=16)) + " " + ValToStr(BitLShDnum(255, 4 \Size:=8));
        TPWrite ValToStr(BitRShDnum(BitOrDnum(wide, BitAndDnum(7, BitXOrDnum(1, 5))), 2));
        flags := BitAnd(256, 1);
        BitSet flags, 9;
    ERROR
        IF ERRNO = ERR_ARGVALERR TPWrite "ERR_ARGVALERR";
        TRYNEXT;
    ENDPROC
ENDMODULE
