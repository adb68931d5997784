! 2.13: num is single precision, dnum double, and a string has at most 80 characters.
MODULE Atomic
    PROC main()
        VAR num single := 16777216;
        VAR dnum double := 16777216;
        VAR string text := "0123456789";
        TPWrite "" \Num:=(single + 1) - single;
        TPWrite "" \Dnum:=(double + 1) - double;
        double := 4503599627370496;
        TPWrite DnumToStr(double - 1, 0);
        TPWrite DnumToStr(1 / 3 + 0 * double, 12);
        text := text + text + text + text + text + text + text + text;
        TPWrite "" \Num:=StrLen(text);
        text := text + "x";
        TPWrite "" \Num:=StrLen(text);
    ERROR
        IF ERRNO = ERR_STRTOOLNG TPWrite "too long";
        TRYNEXT;
    ENDPROC
ENDMODULE
