! 9, 12: modules that Load brings in. Their names are unknown before and after, and their data starts anew.
MODULE Loader
    PROC main()
        use;
        Load \Dynamic, "HOME:" \File:="PART_A.MOD";
        use;
        use;
        Load "HOME:/part_a.mod";
        UnLoad "HOME:/part_a.mod";
        TPWrite "" \Bool:=ModExist("PartA");
        with_session;
        Load "HOME:/part_a.mod";
        %"make_part"%;
        UnLoad "HOME:/part_b.mod";
        Load "HOME:/absent.mod";
        Load "HOME:/faulty.mod";
    ERROR
        TEST ERRNO
        CASE ERR_LOADED:
            TPWrite "loaded already";
        CASE ERR_UNLOAD:
            TPWrite "not loaded";
        CASE ERR_FILNOTFND:
            TPWrite "no such file";
        CASE ERR_SYNTAX:
            TPWrite "has an error";
        ENDTEST
        TRYNEXT;
    ENDPROC
    PROC use()
        make_part;
        TPWrite "made: " \Num:=made;
        TPWrite "mass: " \Num:=mass_of_a();
    ERROR
        IF ERRNO = ERR_REFUNKPRC TPWrite "no procedure";
        IF ERRNO = ERR_REFUNKDAT TPWrite "no data";
        IF ERRNO = ERR_REFUNKFUN TPWrite "no function";
        TRYNEXT;
    ENDPROC
    PROC with_session()
        VAR loadsession session;
        StartLoad "HOME:/part_b.mod", session;
        WaitLoad session;
        use;
        EraseModule "PartB";
    ENDPROC
ENDMODULE
