MODULE TextTablesTest
    PROC main()
        TPWrite "" \Bool:=TextTabFreeToUse("CELL_TEXTS");
        TextTabInstall "HOME:/texts.eng";
        TextTabInstall "HOME:/texts.xml";
        TPWrite "" \Bool:=TextTabFreeToUse("CELL_TEXTS");
        TPWrite TextGet(TextTabGet("CELL_TEXTS"), 10);
        TPWrite TextGet(TextTabGet("MORE_TEXTS"), 1);
        TPWrite TextGet(TextTabGet("CELL_TEXTS"), 2);
        TPWrite TextGet(TextTabGet("NONE"), 1);
        TextTabInstall "HOME:/text-tables.mod";
    ERROR
        IF ERRNO = ERR_TXTNOEXIST TPWrite "ERR_TXTNOEXIST";
        IF ERRNO = ERR_FILEOPEN TPWrite "ERR_FILEOPEN";
        TRYNEXT;
    ENDPROC
ENDMODULE
