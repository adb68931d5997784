! 4.5, 5.3: late binding follows the scope rules, unless a prefix says where to look.
MODULE Caller
    VAR string names{5} := ["step1", "Other:step1", ":step1", "STEP2", "Other:hidden"];
    PROC main()
        VAR num total;
        FOR i FROM 1 TO 5 DO
            %names{i}% total, [i, 0, 0];
        ENDFOR
        TPWrite "" \Num:=total;
        IF total > 0 %"TPWrite"% "the library too";
        CallByVar "job", 7;
        %"hidden"% total, [0, 0, 0];
        %"step2"% "wrong";
        %"twice"%;
        %"not a name"%;
        %"fails"%;
    ERROR
        IF ERRNO = ERR_REFUNKPRC TPWrite "unknown";
        IF ERRNO = ERR_CALLPROC TPWrite "does not fit";
        IF ERRNO = 9 TPWrite "raised";
        TRYNEXT;
    ENDPROC
    LOCAL PROC step1(VAR num total, pos at)
        TPWrite "own " \Num:=at.x;
    ENDPROC
    LOCAL PROC job7()
        TPWrite "job 7";
    ENDPROC
ENDMODULE
