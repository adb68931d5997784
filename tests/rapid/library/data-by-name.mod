MODULE DataByNameTest
    PERS pos slot_1 := [1, 0, 0];
    CONST pos slot_2 := [2, 0, 0];
    VAR num counts{2};
    VAR pos at;
    VAR num n;
    VAR speeddata speed;
    VAR signaldo lamp;
    VAR string name;
    VAR datapos block;

    PROC main()
        GetDataVal "SLOT_" + NumToStr(2, 0), at;
        TPWrite "at " \Pos:=at;
        at.z := 9;
        SetDataVal "slot_1", at;
        TPWrite "slot " \Pos:=slot_1;
        SetDataVal "slot_2", at;
        GetDataVal "absent", at;
        GetDataVal "counts", n;
        GetDataVal "slot_1", n;
        GetDataVal "n" \TaskName:="T_NONE", n;
        GetDataVal "v" + "200", speed;
        TPWrite "" \Num:=speed.v_tcp;
        Set do_lamp;
        GetDataVal "do_lamp", lamp;
        TPWrite "" \Num:=DOutput(lamp);
        n := 4;
        SetAllDataVal "num" \Object:="count.*", n;
        TPWrite "counts " + ValToStr(counts);
        SetDataSearch "pos" \Object:="slot_[0-9]";
        WHILE GetNextSym(name, block) DO
            GetDataVal name \Block:=block, at;
            TPWrite name \Pos:=at;
        ENDWHILE
    ERROR
        IF ERRNO = ERR_SYM_ACCESS TPWrite "ERR_SYM_ACCESS";
        IF ERRNO = ERR_INVDIM TPWrite "ERR_INVDIM";
        IF ERRNO = ERR_SYMBOL_TYPE TPWrite "ERR_SYMBOL_TYPE";
        IF ERRNO = ERR_TASKNAME TPWrite "ERR_TASKNAME";
        TRYNEXT;
    ENDPROC
ENDMODULE
