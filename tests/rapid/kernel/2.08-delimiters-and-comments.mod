! 2.8, 2.10: delimiters need no blanks round them, and a comment runs to the end of its line, but not in a string.
MODULE Dense ! after the head
    RECORD slot
        ! before a component
        num row; ! after one
        ! before the end
    ENDRECORD
    VAR num a{2}:=[1,-2];
    VAR slot s:=[ ! inside an aggregate
        3];
    PROC main()
        IF a{1}<>a{2}AND(a{1}>=1)AND a{2}<=-2 TPWrite"no ! comment"\Num:=a{1}*s.row/2+1;
        ! TPWrite "left out";
    ENDPROC
ENDMODULE
! after the module
