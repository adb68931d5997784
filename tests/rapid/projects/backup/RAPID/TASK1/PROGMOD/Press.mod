MODULE Press
    VAR iodev recipe;
    VAR string device;

    PROC Greet()
        TPWrite "start of " + GetTaskName() + " with an " + GetSysInfo(\RobotType);
    ENDPROC

    PROC Produce()
        WaitUntil watching;
        Open "HOME:/recipe.txt", recipe \Read;
        ReadCfgData "/EIO/EIO_SIGNAL/go_code", "Device", device;
        TPWrite ReadStr(recipe \RemoveCR) + " " + device + " " + ValToStr(reg1) + " " + ValToStr(AOutput(ao_flow));
        SetGO go_code, 6;
        TPWrite "bits " + ValToStr(DOutput(do_bit1)) + ValToStr(DOutput(do_bit2));
        TPWrite "clear " \Num:=DInput(di_clear);
        Set do_bit1;
        TPWrite "code " \Num:=GOutput(go_code);
        SetAO ao_flow, 11;
        SetGO go_code, 8;
    ERROR
        IF ERRNO = ERR_AO_LIM TRYNEXT;
        TPWrite "too wide, retries left: " \Num:=RemainingRetries();
        RETURN;
    ENDPROC
ENDMODULE
