MODULE Matrices
    ! Multiplies matrices whose size the routine does not know.
    CONST num order := 60;
    VAR num a{order, order};
    VAR num b{order, order};
    VAR num c{order, order};

    PROC Multiply(VAR num left{*, *}, VAR num right{*, *}, INOUT num product{*, *})
        VAR num sum;
        FOR i FROM 1 TO Dim(left, 1) DO
            FOR j FROM 1 TO Dim(right, 2) DO
                sum := 0;
                FOR k FROM 1 TO Dim(left, 2) DO
                    sum := sum + left{i, k} * right{k, j};
                ENDFOR
                product{i, j} := sum;
            ENDFOR
        ENDFOR
    ENDPROC

    PROC main()
        VAR num check := 0;
        FOR round FROM 1 TO 600 DO
            FOR i FROM 1 TO order DO
                FOR j FROM 1 TO order DO
                    a{i, j} := (i * j + round) MOD 7;
                    b{i, j} := (i + j * 3) MOD 5;
                ENDFOR
            ENDFOR
            Multiply a, b, c;
            Multiply c, a, b;
            check := (check + b{round MOD order + 1, 7}) MOD 65521;
        ENDFOR
        TPWrite NumToStr(check, 0);
    ENDPROC
ENDMODULE
