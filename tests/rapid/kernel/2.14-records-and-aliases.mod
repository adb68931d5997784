! 2.11, 2.14, 2.15, 2.17: records are values, and an alias is equal to its type.
MODULE Records
    RECORD order
        bool urgent;
        ! A record may use one that is defined after it.
        part content;
        dnum serial;
    ENDRECORD
    RECORD part
        string name;
        pose place;
    ENDRECORD
    ALIAS num level;
    ALIAS pos point;
    PROC main()
        VAR order first := [TRUE, ["bolt", [[1, 2, 3], [1, 0, 0, 0]]], 12345678901];
        VAR order second;
        VAR level height := 2.5;
        VAR point corner;
        second := first;
        TPWrite "" \Bool:=first = second;
        second.content.place.trans.z := height * 2;
        corner := second.content.place.trans;
        TPWrite ValToStr(first.content.place.trans) + ValToStr(corner) + ValToStr(first <> second);
        TPWrite second.content.name + " " + DnumToStr(second.serial, 0);
    ENDPROC
ENDMODULE
