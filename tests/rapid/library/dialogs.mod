MODULE DialogsTest
    CONST listitem products{2} := [["", "Cups"], ["", "Plates"]];
    VAR num n;
    VAR errnum cause;

    PROC main()
        TPReadNum n, "How many?";
        TPWrite "" \Num:=n;
        TPReadFK n, "More?", stEmpty, stEmpty, stEmpty, "Yes", "No";
        TPWrite "" \Num:=n;
        n := UIMessageBox(\Header:="Cell" \MsgArray:=["Empty", "Refill?"] \Buttons:=btnYesNo);
        TPWrite "" \Bool:=n = resYes;
        TPWrite "" \Num:=UINumEntry(\Message:="Rows" \InitValue:=3 \MinValue:=1 \MaxValue:=5 \AsInteger);
        TPWrite "" \Num:=UIListView(\Header:="Product", products);
        TPWrite UIAlphaEntry(\Message:="Name");
        n := UINumEntry(\InitValue:=9 \MaxValue:=5);
        TPReadNum n, "Late" \MaxTime:=5;
        SetDO \SDelay:=1, do_abort, 1;
        UIMsgBox "Wait" \DOBreak:=do_abort \BreakFlag:=cause;
        TPWrite "" \Bool:=cause = ERR_TP_DOBREAK;
        ErrWrite \W, "Gripper", "no part" \RL2:="check the feeder";
        TPReadNum n, "Never";
    ERROR
        IF ERRNO = ERR_TP_MAXTIME TPWrite "ERR_TP_MAXTIME";
        IF ERRNO = ERR_UI_INITVALUE TPWrite "ERR_UI_INITVALUE";
        TRYNEXT;
    ENDPROC
ENDMODULE
