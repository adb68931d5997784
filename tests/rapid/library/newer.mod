! Routines of RobotWare 6 and 7 that programs have taken up.
MODULE Newer
    PROC main()
        VAR num first;
        VAR num sum;
        TPWrite StrFormat("{2} of {1}, {7} {x}" \Arg1:="{2}" \Arg2:="one");
        first := Rand(\Seed:=5);
        FOR i FROM 1 TO 1000 DO
            sum := sum + Rand() / RAND_MAX;
        ENDFOR
        TPWrite "" \Num:=sum / 1000;
        TPWrite "" \Bool:=Rand(\Seed:=5) = first;
        SetGO go_code, 12;
        TPWrite RobName() + " " \Num:=GetSignal(go_code);
        TPWrite "" \Num:=UINumEntry(\Message:="Rows" \InitValue:=4);
    ENDPROC
ENDMODULE
