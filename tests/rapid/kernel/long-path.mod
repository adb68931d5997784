! A long run of similar statements is compiled as a table. Each row keeps its own place and its own values.
MODULE Path
    CONST pos lift := [0, 0, 1];
    CONST num sizes{2} := [1, 2];
    VAR orient turn := [1, 0, 0, 0];
    VAR num total;
    PROC main()
        visit [[1, 0, 0], [1, 0, 0, 0]], sizes{2};
        visit [lift, turn], 1;
        visit [lift, [0, 1, 0, 0]], 1;
        visit [[2, 0, 0], [1, 0, 0, 0]], sizes{1};
        visit [lift, turn], 2;
        visit [lift, [0, 1, 0, 0]], 1;
        visit [[3, 0, 0], [1, 0, 0, 0]], sizes{2};
        visit [lift, turn], 3;
        visit [lift, [0, 1, 0, 0]], 1;
        visit [[4, 0, 0], [1, 0, 0, 0]], sizes{1};
        visit [lift, turn], 4;
        visit [lift, [0, 1, 0, 0]], 1;
        visit [[5, 0, 0], [1, 0, 0, 0]], sizes{2};
        visit [lift, turn], 5;
        visit [lift, [0, 1, 0, 0]], 1;
        visit [[6, 0, 0], [1, 0, 0, 0]], sizes{1};
        visit [lift, turn], 6;
        visit [lift, [0, 1, 0, 0]], 1;
        visit [[7, 0, 0], [1, 0, 0, 0]], sizes{2};
        visit [lift, turn], 7;
        visit [lift, [0, 1, 0, 0]], 1;
        visit [[8, 0, 0], [1, 0, 0, 0]], sizes{1};
        visit [lift, turn], 8;
        visit [lift, [0, 1, 0, 0]], 1;
        visit [[9, 0, 0], [1, 0, 0, 0]], sizes{2};
        visit [lift, turn], 9;
        visit [lift, [0, 1, 0, 0]], -1;
        visit [[10, 0, 0], [1, 0, 0, 0]], sizes{1};
        visit [lift, turn], 10;
        visit [lift, [0, 1, 0, 0]], 1;
    ENDPROC
    PROC visit(pose place, num size)
        IF size < 0 TPWrite "" \Num:=total;
        total := total + place.trans.x + place.trans.z + place.rot.q2 + Sqrt(size) * 0 + size;
    ENDPROC
ENDMODULE
