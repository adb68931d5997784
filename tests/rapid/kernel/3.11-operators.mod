! 3.11: each operator on variables, and on constants, which the compiler computes.
MODULE Operators
    CONST pos a := [1, 2, 3];
    CONST pos b := [4, 5, 7];
    CONST orient p := [0.5, 0.5, 0.5, 0.5];
    CONST orient q := [0, 0.6, 0, 0.8];
    PROC main()
        VAR dnum big := 10000000001;
        VAR orient wrong := [2, 0, 0, 0];
        vectors a, b, p, q;
        TPWrite ValToStr(a + b) + ValToStr(a - b) + ValToStr(a * b) + ValToStr(2 * a) + ValToStr(-a * 3) + ValToStr(p * q);
        divide 14, 4;
        divide -14, 4;
        TPWrite ValToStr(14 DIV 4) + " " + ValToStr((-14) DIV 4) + " " + ValToStr((-14) MOD 4);
        TPWrite DnumToStr(big DIV 7, 0) + " " + DnumToStr(big MOD 7, 0);
        divide 1, 0;
        divide 7, -2;
        divide 7.5, 2;
        divide 9000000, 2;
        compare 1, 2;
        compare 2, 2;
        wrong := wrong * p;
    ERROR
        IF ERRNO = ERR_ILLQUAT TPWrite "no orientation";
        RETURN;
    ENDPROC
    PROC vectors(pos a, pos b, orient p, orient q)
        TPWrite ValToStr(a + b) + ValToStr(a - b) + ValToStr(a * b) + ValToStr(2 * a) + ValToStr(-a * 3) + ValToStr(p * q);
    ENDPROC
    PROC divide(num x, num y)
        TPWrite ValToStr(x / y) + " " + ValToStr(x DIV y) + " " + ValToStr(x MOD y);
    ERROR
        TEST ERRNO
        CASE ERR_DIVZERO:
            TPWrite "by zero";
        CASE ERR_NEGARG:
            TPWrite "negative";
        CASE ERR_NOTINTVAL:
            TPWrite "not whole";
        CASE ERR_MAXINTVAL:
            TPWrite "too large";
        ENDTEST
        RETURN;
    ENDPROC
    PROC compare(num x, num y)
        VAR bool all{6};
        all := [x < y, x <= y, x = y, x >= y, x > y, x <> y];
        TPWrite ValToStr(all);
    ENDPROC
ENDMODULE
