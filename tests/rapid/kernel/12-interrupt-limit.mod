! 12: interrupt numbers run out.
MODULE Many
    VAR intnum numbers{10000};
    PROC main()
        FOR i FROM 1 TO Dim(numbers, 1) DO
            CONNECT numbers{i} WITH nothing;
        ENDFOR
    ERROR
        TPWrite "" \Bool:=ERRNO = ERR_INOMAX;
        RETURN;
    ENDPROC
    TRAP nothing
    ENDTRAP
ENDMODULE
