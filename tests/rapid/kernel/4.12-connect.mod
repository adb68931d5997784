! 4.12: a variable is connected once, and a parameter must stand for a variable.
MODULE Connecting
    VAR intnum numbers{2};
    PERS intnum kept := 0;
    PROC main()
        attach numbers{1};
        attach numbers{2};
        TPWrite "" \Bool:=numbers{1} <> numbers{2};
        attach numbers{1};
        IDelete numbers{1};
        attach numbers{1};
        attach kept;
    ENDPROC
    PROC attach(INOUT intnum number)
        CONNECT number WITH nothing;
        TPWrite "connected";
    ERROR
        IF ERRNO = ERR_ALRDYCNT TPWrite "already";
        IF ERRNO = ERR_CNTNOTVAR TPWrite "not a variable";
        RETURN;
    ENDPROC
    TRAP nothing
    ENDTRAP
ENDMODULE
