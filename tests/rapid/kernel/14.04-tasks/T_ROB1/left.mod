! 14.2, 14.4: tasks share a persistent of the same name and type, and nothing else.
MODULE Left
    PERS tasks both{2} := [["T_ROB1"], ["T_RIGHT"]];
    PERS num shared;
    PERS bool lock := FALSE;
    TASK PERS num own := 1;
    VAR num plain := 1;
    VAR syncident ready;
    VAR syncident done;
    PROC main()
        TPWrite "left starts with " \Num:=shared;
        WaitTestAndSet lock;
        WaitSyncTask ready, both;
        WaitTime 1;
        shared := 8;
        lock := FALSE;
        WaitUntil shared = 9;
        TPWrite "left: " + ValToStr(own) + ValToStr(plain);
        WaitSyncTask done, both \TimeOut:=1;
    ERROR
        IF ERRNO = ERR_WAITSYNCTASK TPWrite "right did not come";
        RETURN;
    ENDPROC
ENDMODULE
