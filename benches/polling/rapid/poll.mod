MODULE Poll
    ! Waits for `span` seconds, in the way that `kind` picks. The cell sets A1_I1 at that time.
    VAR num kind;
    VAR num span;
    VAR clock watch;
    VAR bool arrived;
    VAR intnum arrival;

    TRAP NoteArrival
        arrived := TRUE;
    ENDTRAP

    PROC main()
        VAR num state := 0;
        ClkStart watch;
        TEST kind
        CASE 1:
            WHILE A1_I1 = 0 DO
                Set A1_O1;
            ENDWHILE
        CASE 2:
            WHILE NOT TestDI(A1_I1) DO
                WaitTime 0.01;
            ENDWHILE
        CASE 3:
            WHILE ClkRead(watch) < span DO
            ENDWHILE
        CASE 4:
            WaitUntil A1_I1 = 1 OR ClkRead(watch) > 2 * span \PollRate:=0.004;
        CASE 5:
            CONNECT arrival WITH NoteArrival;
            ISignalDI A1_I1, 1, arrival;
            WHILE state < 2 DO
                TEST state
                CASE 0:
                    state := 1;
                CASE 1:
                    IF arrived state := 2;
                ENDTEST
            ENDWHILE
        ENDTEST
        TPWrite NumToStr(ClkRead(watch), 3);
    ENDPROC
ENDMODULE
