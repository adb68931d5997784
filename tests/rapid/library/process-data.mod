! The components of process data differ from one installation to the next.
MODULE Welding
    PERS seamdata seam := [0.2, 0.5, 0, 0.05];
    PERS welddata weld := [10, 0, [1, 22], [0, 0]];
    PERS beaddata bead := ["thin", 40, 0, 1];
    CONST robtarget start := [[400, 0, 300], [0, 0, 1, 0], [0, 0, 0, 0], [9E9, 9E9, 9E9, 9E9, 9E9, 9E9]];
    VAR clock watch;
    PROC main()
        ArcMoveJ start, v1000, fine, tool0;
        ArcLStart start, v1000, seam, weld, fine, tool0;
        ClkStart watch;
        ArcLEnd Offs(start, 0, 50, 0), v1000, seam, weld, fine, tool0;
        TPWrite "" \Num:=ClkRead(watch);
        DispL \On, start, v100 \D:=bead, fine, tool0;
        TPWrite "" \Num:=ClkRead(watch);
    ENDPROC
ENDMODULE
