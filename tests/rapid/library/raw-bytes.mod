MODULE RawBytesTest
    VAR rawbytes raw;
    VAR rawbytes copy;
    VAR num n;
    VAR dnum wide;
    VAR string text;

    PROC main()
        PackRawBytes -2, raw, 1 \IntX:=INT;
        PackRawBytes 258, raw \Network, 3 \IntX:=UDINT;
        PackRawBytes 1.5, raw, RawBytesLen(raw) + 1 \Float4;
        PackRawBytes "ok", raw, RawBytesLen(raw) + 1 \ASCII;
        Dump raw;
        UnpackRawBytes raw, 1, n \IntX:=INT;
        UnpackRawBytes raw, 1, wide \IntX:=UINT;
        UnpackRawBytes raw, 11, text \ASCII:=2;
        TPWrite ValToStr(n) + " " + ValToStr(wide) + " " + text;
        UnpackRawBytes raw, 7, n \Float4;
        TPWrite "" \Num:=n;
        CopyRawBytes raw, 11, copy, 3;
        Dump copy;
        ClearRawBytes raw \FromIndex:=3;
        Dump raw;
        UnpackRawBytes raw, 1, n \IntX:=DINT;
        PackRawBytes 1, raw, 1022 \IntX:=DINT;
        PackRawBytes 128, raw, 1 \IntX:=SINT;
        PackRawBytes "a", raw, 1 \Float4;
    ERROR
        IF ERRNO = ERR_OUTOFBND TPWrite "ERR_OUTOFBND";
        IF ERRNO = ERR_ARGVALERR TPWrite "ERR_ARGVALERR";
        TRYNEXT;
    ENDPROC

    PROC Dump(VAR rawbytes data)
        VAR string line;
        VAR byte one;
        FOR i FROM 1 TO RawBytesLen(data) DO
            UnpackRawBytes data, i, one \Hex1;
            line := line + ByteToStr(one \Hex);
        ENDFOR
        TPWrite line;
    ENDPROC
ENDMODULE
