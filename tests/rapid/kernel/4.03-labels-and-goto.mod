! 4.1 to 4.4, 4.6, 4.7: GOTO goes back, ahead and out of blocks; RETURN leaves from any depth.
MODULE Jumps
    PROC main()
        VAR num i;
    again:
        i := i + 1;
        IF i < 3 GOTO again;
        WHILE TRUE DO
            FOR j FROM 1 TO 9 DO
                IF j = 4 GOTO out;
                i := i + 10;
            ENDFOR
        ENDWHILE
    out:
        TPWrite "" \Num:=i;
        TPWrite "" \Num:=root(50);
        RETURN;
        TPWrite "never";
    ENDPROC
    FUNC num root(num square)
        FOR i FROM 1 TO square DO
            IF i * i >= square RETURN i;
        ENDFOR
    ENDFUNC
ENDMODULE
