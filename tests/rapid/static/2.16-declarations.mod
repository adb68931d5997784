MODULE Declarations
    RECORD chain
        link first;
    ENDRECORD
    RECORD link
        chain rest;
    ENDRECORD
    RECORD twice
        num a;
        bool A;
    ENDRECORD
    ALIAS errnum second_hand;
    CONST num hen := egg + 1;
    CONST num egg := hen - 1;
    CONST num unset;
    CONST num computed := Abs(-1);
    CONST num undefined := 1 / 0;
    VAR num copied := reg1;
    PERS num sum := 1 + 2;
    LOCAL PERS num unsaved;
    TASK CONST num fixed := 1;
    PERS clock watch;
    VAR iodev file := 1;
    VAR switch flag;
    VAR num empty{0};
    VAR num deep{1, 1, 1, 1};
    VAR num huge{100000, 100000};
    VAR nun slip;
    PROC main()
        PERS num inside := 1;
        LOCAL VAR num private;
    ENDPROC
ENDMODULE
