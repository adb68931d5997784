MODULE SignalsTest
    VAR clock watch;
    VAR bool late;
    VAR num seen := 9;
    VAR signaldo other;
    VAR string name;

    PROC main()
        ClkStart watch;
        PulseDO \PLength:=0.5, lamp;
        TPWrite "" \Num:=DOutput(lamp);
        WaitDO lamp, 0;
        TPWrite NumToStr(ClkRead(watch), 1);
        SetDO \SDelay:=0.5, lamp, 1;
        WaitDO lamp, high;
        TPWrite NumToStr(ClkRead(watch), 1);
        SetDO \SDelay:=0.2, lamp, 0;
        Set lamp;
        WaitDI ready, 1 \MaxTime:=0.5 \TimeFlag:=late;
        TPWrite ValToStr(late) + " " + ValToStr(DOutput(lamp));
        InvertDO lamp;
        WaitAI level \GT, 2 \MaxTime:=0.5 \ValueAtTimeout:=seen;
        TPWrite "" \Num:=seen;
        WaitGI order \NOTEQ, 0;
        TPWrite NumToStr(ClkRead(watch), 1) + " " + ValToStr(GInput(order)) + " " + ValToStr(AInput(level));
        WaitDI ready, 1 \MaxTime:=0.5 \TimeFlag:=late;
        TPWrite ValToStr(late) + " " + ValToStr(TestDI(ready));
        SetAO speed, 0.1;
        WaitAO speed, 0.1;
        SetGO code, 4294967295;
        TPWrite "" \Dnum:=GOutputDnum(code);
        SetGO code, -1;
        Set other;
        AliasIO "absent", other;
        AliasIO ready, other;
        AliasIO "LAMP", other;
        Set other;
        TPWrite ValToStr(DOutput(lamp)) + " " + ValToStr(GetSignalOrigin(other, name) = SIGORIG_ALIAS) + " " + name;
        AliasIOReset other;
        TPWrite "" \Bool:=ValidIO(other);
    ERROR
        IF ERRNO = ERR_WAIT_MAXTIME TPWrite "ERR_WAIT_MAXTIME";
        IF ERRNO = ERR_GO_LIM TPWrite "ERR_GO_LIM";
        IF ERRNO = ERR_NO_ALIASIO_DEF TPWrite "ERR_NO_ALIASIO_DEF";
        IF ERRNO = ERR_ALIASIO_DEF TPWrite "ERR_ALIASIO_DEF";
        IF ERRNO = ERR_ALIASIO_TYPE TPWrite "ERR_ALIASIO_TYPE";
        TRYNEXT;
    ENDPROC
ENDMODULE
