! 7.5: a handled error leaves a warning in the event log, where IError sees it, unless SkipWarn is used.
MODULE Warnings
    VAR intnum logged;
    PROC main()
        CONNECT logged WITH watch;
        IError COMMON_ERR, TYPE_ALL, logged;
        handle 11, FALSE;
        handle 12, TRUE;
        ErrWrite "Gripper", "It is stuck";
    ENDPROC
    PROC handle(num number, bool is_quiet)
        RAISE number;
    ERROR
        IF is_quiet SkipWarn;
        RETURN;
    ENDPROC
    TRAP watch
        VAR trapdata event;
        VAR errdomain domain;
        VAR num number;
        VAR errtype kind;
        VAR string title;
        GetTrapData event;
        ReadErrData event, domain, number, kind \Title:=title;
        TPWrite ValToStr(domain) + " " + ValToStr(number) + " " + ValToStr(kind = TYPE_WARN) + title;
    ENDTRAP
ENDMODULE
