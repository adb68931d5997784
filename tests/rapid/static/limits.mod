! Declarations that depend on themselves, or that are too large.
MODULE Limits
    RECORD outer inner part; ENDRECORD
    RECORD inner outer whole; ENDRECORD
    ALIAS same same;
    CONST num first := second;
    CONST num second := first + 1;
    VAR num vast{100000, 100000};
    CONST num sparse{100000000} := [1];
    VAR num half{200000000};
    VAR num other_half{200000000};
ENDMODULE
