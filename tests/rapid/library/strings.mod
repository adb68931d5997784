MODULE StringsTest
    VAR string text;

    PROC main()
        TPWrite StrPart("Robotics", 1, 5) + "|" + StrPart("abc", 4, 0) + "|";
        TPWrite "" \Num:=StrFind("IRB 6400", 1, STR_DIGIT);
        TPWrite "" \Num:=StrFind("aaab", 2, "a" \NotInSet);
        TPWrite "" \Num:=StrFind("", 1, "a");
        TPWrite "" \Num:=StrMatch("bobobs", 2, "bobs");
        TPWrite "" \Num:=StrMatch("bob", 1, "bobs");
        TPWrite "" \Bool:=StrMemb("Robotics", 2, "aeiou");
        TPWrite ValToStr(StrOrder("B", "A", "BA")) + ValToStr(StrOrder("AB", "A", STR_UPPER));
        TPWrite StrMap("Västerås þ", STR_LOWER, STR_UPPER);
        text := StrPart("abc", 2, 3);
        text := StrPart("abc", 0, 1);
        text := StrPart("abc", 1.5, 1);
        TPWrite "" \Num:=StrFind("abc", 5, "a");
        TPWrite ByteToStr(122) + " " + ByteToStr(10 \Hex) + " " + ByteToStr(122 \Okt) + " " + ByteToStr(122 \Bin);
        TPWrite ByteToStr(StrToByte("7a" \Hex) \Char) + ValToStr(StrToByte("A" \Char));
        TPWrite "" \Num:=StrToByte("256");
        TPWrite DecToHex("99999999") + " " + HexToDec("5F5E0FF");
        TPWrite StrDigCalc("4294967295", OpAdd, "1") + " " + StrDigCalc("17", OpMod, "5");
        TPWrite "" \Bool:=StrDigCmp("10", GT, "9");
        text := StrDigCalc("1", OpSub, "2");
        text := StrDigCalc("1", OpDiv, "0");
    ERROR
        IF ERRNO = ERR_ARGVALERR TPWrite "ERR_ARGVALERR";
        IF ERRNO = ERR_CALC_NEG TPWrite "ERR_CALC_NEG";
        IF ERRNO = ERR_CALC_DIVZERO TPWrite "ERR_CALC_DIVZERO";
        TRYNEXT;
    ENDPROC
ENDMODULE
