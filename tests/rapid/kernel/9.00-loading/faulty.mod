MODULE Faulty
    PROC spoil()
        reg1 := "text";
    ENDPROC
ENDMODULE
