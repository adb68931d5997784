! 2.16: a signal has a value in an expression, and stays a signal as a VAR argument.
MODULE Classes
    VAR signaldo unconnected;
    PROC main()
        VAR clock watch;
        SetDO do_lamp, 1;
        IF do_lamp = 1 TPWrite "read as a value";
        show do_lamp, do_lamp, watch;
        TEST do_lamp
        CASE 0:
            TPWrite "and tested";
        ENDTEST
        TPWrite "" \Num:=unconnected;
    ERROR
        IF ERRNO = ERR_NO_ALIASIO_DEF TPWrite "no signal";
        RETURN;
    ENDPROC
    PROC show(VAR signaldo lamp, num before, VAR clock watch)
        Reset lamp;
        TPWrite ValToStr(before) + " then " \Num:=lamp;
    ENDPROC
ENDMODULE
