! 5.4, 1.4: a function must return a value, and endless recursion is fatal.
MODULE Functions
    PROC main()
        TPWrite "" \Num:=sign(0);
        TPWrite "" \Num:=deeper(1);
    ERROR (LONG_JMP_ALL_ERR)
        TPWrite "never";
    ENDPROC
    FUNC num sign(num value)
        IF value > 0 RETURN 1;
    ERROR
        IF ERRNO = ERR_FNCNORET RETURN -1;
    ENDFUNC
    FUNC num deeper(num depth)
        RETURN deeper(depth + 1) / 2;
    ENDFUNC
ENDMODULE
