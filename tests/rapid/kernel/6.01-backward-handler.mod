! 6.1, 6.2: a forward run ends at BACKWARD. tests/debug steps back through such a handler.
MODULE Mirrored
    PROC main()
        stroke 5;
        TPWrite "done";
    ENDPROC
    PROC stroke(num depth)
        TPWrite "in " \Num:=depth;
    BACKWARD
        TPWrite "out " \Num:=depth;
    ENDPROC
ENDMODULE
