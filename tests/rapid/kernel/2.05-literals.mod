! 2.5 to 2.7, 3.4: numerical, bool and string literals.
MODULE Literals
    PROC main()
        TPWrite ValToStr(7990) + " " + ValToStr(23.67) + " " + ValToStr(2E6) + " " + ValToStr(.27) + " " + ValToStr(38.);
        TPWrite ValToStr(2.5E-3) + " " + ValToStr(0xfF) + " " + ValToStr(0o17) + " " + ValToStr(0B101) + " " + ValToStr(0d19);
        TPWrite ValToStr(TRUE) + " " + ValToStr(false);
        TPWrite "a ""quote"", a \\ and \41\42";
        TPWrite "" \Num:=StrLen("\07\00""");
    ENDPROC
ENDMODULE
