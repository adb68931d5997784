MODULE Right
    PERS tasks both{2};
    PERS num shared := 5;
    PERS bool lock;
    TASK PERS num own := 2;
    VAR num plain := 2;
    VAR syncident ready;
    PROC main()
        WaitSyncTask ready, both;
        WaitTestAndSet lock;
        TPWrite "right sees " + ValToStr(shared) + ": " + ValToStr(own) + ValToStr(plain);
        shared := 9;
    ENDPROC
ENDMODULE
