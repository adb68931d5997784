MODULE ClocksTest
    PROC main()
        TPWrite CDate() + " " + CTime();
        ClkStart clock1;
        WaitTime 1.5;
        ClkStop clock1;
        WaitTime 10;
        ClkStart clock1;
        WaitTime 1;
        TPWrite NumToStr(ClkRead(clock1), 2);
        Lap;
        Lap;
        WaitTime 60 * 86400;
        TPWrite CDate() + " " + CTime() + " " + ValToStr(GetTime(\WDay));
        TPWrite "" \Num:=ClkRead(clock1);
        ClkReset clock1;
        TPWrite "" \Num:=ClkRead(clock1);
    ERROR
        IF ERRNO = ERR_OVERFLOW TPWrite "ERR_OVERFLOW";
        TRYNEXT;
    ENDPROC

    PROC Lap()
        VAR clock own;
        TPWrite "" \Num:=ClkRead(own);
        ClkStart own;
        WaitTime 2;
        TPWrite NumToStr(ClkRead(own), 2);
    ENDPROC
ENDMODULE
