! 2.9: a module with placeholders runs, and each one that is reached raises ERR_EXECPHR.
MODULE Placeholders
    <TDN>
    <DDN>
    VAR num count;
    VAR num <ID>;
    <RDN>
    PROC main()
        <SMT>
        count := <EXP>;
        <VAR> := 1;
        TPWrite <ARG>;
        <ID>;
        IF TRUE THEN
            TPWrite "the first branch is taken";
        <EIT>
        ENDIF
        TEST 2
        CASE 1:
            TPWrite "never";
        <CSE>
        ENDTEST
        IF FALSE <SMT>
        TPWrite "placeholders reached: " \Num:=count;
    ERROR
        IF ERRNO = ERR_EXECPHR Incr count;
        TRYNEXT;
    ENDPROC
    PROC unfinished(num first, <PAR> \<ALT>, num list{<DIM>})
    ENDPROC
ENDMODULE
