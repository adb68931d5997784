MODULE MathsTest
    VAR num n;
    VAR dnum wide;
    CONST dnum line{4,2} := [[1, 1], [1, 2], [1, 3], [1, 4]];
    CONST dnum heights{4} := [6, 5, 7, 10];
    VAR dnum fit{2};

    PROC main()
        TPWrite ValToStr(Abs(-2.5)) + " " + ValToStr(Sqrt(2)) + " " + ValToStr(SqrtDnum(2));
        TPWrite ValToStr(Sin(30)) + " " + ValToStr(Cos(-420)) + " " + ValToStr(Tan(45));
        TPWrite "" \Bool:=Cos(90) = 0 AND Sin(180) = 0 AND SinDnum(270) = -1;
        TPWrite ValToStr(ASin(0.5)) + " " + ValToStr(ACos(-1)) + " " + ValToStr(ATan(1));
        TPWrite ValToStr(ATan2(-1, -1)) + " " + ValToStr(ATan2Dnum(0, -1));
        TPWrite ValToStr(Exp(1)) + " " + ValToStr(Pow(-2, 3)) + " " + ValToStr(PowDnum(2, 40));
        TPWrite ValToStr(Round(2.5)) + " " + ValToStr(Round(-2.5)) + " " + ValToStr(Round(0.38521 \Dec:=3));
        TPWrite ValToStr(Round(8388607)) + " " + ValToStr(Round(0.49999997));
        TPWrite ValToStr(Trunc(-2.9)) + " " + ValToStr(Trunc(0.7 \Dec:=1)) + " " + ValToStr(Trunc(0.389 \Dec:=2));
        TPWrite ValToStr(RoundDnum(1234567890.5)) + " " + ValToStr(TruncDnum(1.15 \Dec:=2));
        TPWrite ValToStr(Min(2, 3)) + " " + ValToStr(MaxDnum(2, 3));
        Incr n;
        Add n, 4.5;
        Decr n;
        Add wide, 4294967296;
        Add wide, n;
        Incr wide;
        TPWrite ValToStr(n) + " " + ValToStr(wide);
        TryInt n;
        n := DnumToNum(8388609 \Integer);
        n := DnumToNum(1E39);
        n := Pow(10, 39);
        n := Sqrt(-1);
        n := ASin(1.5);
        n := Pow(-8, 0.5);
        n := Round(1 \Dec:=-1);
        Clear n;
        TPWrite "" \Num:=n;
        MatrixSolve line, heights, fit;
        TPWrite DnumToStr(fit{1}, 6) + " " + DnumToStr(fit{2}, 6);
    ERROR
        IF ERRNO = ERR_INT_NOTVAL TPWrite "ERR_INT_NOTVAL";
        IF ERRNO = ERR_INT_MAXVAL TPWrite "ERR_INT_MAXVAL";
        IF ERRNO = ERR_NUM_LIMIT TPWrite "ERR_NUM_LIMIT";
        IF ERRNO = ERR_ARGVALERR TPWrite "ERR_ARGVALERR";
        TRYNEXT;
    ENDPROC
ENDMODULE
