! 7.3: RaiseToUser passes the handlers of NOSTEPIN routines, and with \Continue the user's RETRY leads back into them.
MODULE UserLevel
    PROC main()
        TPWrite attempt("retry");
        TPWrite attempt("next");
        TPWrite attempt("return");
        TPWrite attempt("break off");
        TPWrite attempt("raise");
    ERROR
        TPWrite "main got " \Num:=ERRNO;
        RETURN;
    ENDPROC
    FUNC string attempt(string answer)
        VAR num handled;
        divisor := 0;
        outer answer = "break off";
        RETURN answer + ": " + ValToStr(handled);
    ERROR
        Incr handled;
        divisor := 2;
        IF answer = "return" RETURN "returned";
        IF answer = "raise" RAISE;
        IF answer = "next" TRYNEXT;
        RETRY;
    ENDFUNC
ENDMODULE
