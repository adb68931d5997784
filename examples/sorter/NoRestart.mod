MODULE NoRestart
    ! Faulty on purpose: belt 1 is never started again.
    VAR num sorted := 0;

    PROC main()
        MoveJ home, v1000, fine, gripper;
        WHILE TRUE DO
            WaitDI C_IN, 0;
            IF S_1 = 1 AND S_2 = 1 THEN
                Carry good_belt;
            ELSE
                Carry bad_belt;
            ENDIF
            sorted := sorted + 1;
            TPWrite "Sorted: " \Num:=sorted;
        ENDWHILE
    ENDPROC
ENDMODULE
