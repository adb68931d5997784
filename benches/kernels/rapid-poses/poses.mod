MODULE Poses
    ! Takes the places of a pallet through two frames, and counts those that lie in a safe box.
    CONST pose table := [[500.3, -200.3, 100.3], [0.5, 0.5, 0.5, 0.5]];
    CONST robtarget corner := [[10, 20, 30], [0, 1, 0, 0], [0, 0, 0, 0], [9E9, 9E9, 9E9, 9E9, 9E9, 9E9]];
    VAR pose pallet := [[0, 0, 0], [0.6, 0, 0, 0.8]];

    FUNC bool IsSafe(pos point)
        RETURN point.x > 600 AND point.y < 0 AND Abs(point.z) < 400;
    ENDFUNC

    PROC main()
        VAR robtarget place;
        VAR pose frame;
        VAR num safe := 0;
        FOR round FROM 1 TO 20000 DO
            pallet.trans := [round MOD 50, 0, round MOD 7];
            FOR layer FROM 0 TO 4 DO
                FOR row FROM 0 TO 9 DO
                    FOR column FROM 0 TO 9 DO
                        place := Offs(corner, column * 50, row * 25, layer * 60);
                        frame := PoseMult(pallet, [place.trans, place.rot]);
                        IF IsSafe(PoseVect(table, frame.trans)) Incr safe;
                    ENDFOR
                ENDFOR
            ENDFOR
        ENDFOR
        TPWrite NumToStr(safe, 0);
    ENDPROC
ENDMODULE
