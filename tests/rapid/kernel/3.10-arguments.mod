! 3.10: required, named, optional and conditional arguments.
MODULE Arguments
    PROC main()
        TPWrite describe(1, 2);
        TPWrite describe(\unit:="mm", first:=1, second:=2 \on);
        TPWrite describe(\unit:="mm", 1, 2, \off);
        pass \unit:="kg" \low;
        pass;
        pass \high \low;
    ENDPROC
    PROC pass(\string unit \switch high \switch low)
        TPWrite describe(\unit ? unit, 3, 4 \on ? high \off ? low);
        TPWrite unit;
    ERROR
        IF ERRNO = ERR_ARGDUPCND TPWrite "both are present";
        IF ERRNO = ERR_NOTPRES TPWrite "no unit";
        TRYNEXT;
    ENDPROC
    FUNC string describe(\string unit, num first, num second \switch on | switch off)
        VAR string text;
        text := ValToStr(first * 10 + second);
        IF Present(unit) text := text + unit;
        IF Present(on) text := text + " on";
        IF Present(off) text := text + " off";
        RETURN text;
    ENDFUNC
ENDMODULE
