MODULE Search
  VAR robtarget found;

  PROC Probe()
    SetDO do_probe, 0;
    Begin;
    SetDO do_probe, 1;
  ENDPROC

  PROC Show(string what)
    Where what + " finds y " + NumToStr(found.trans.y, 0);
  ENDPROC

  PROC main()
    Probe;
    SearchL \Stop, di_touch, found, At(0, 300), v100, tool0;
    Show "SearchL \\Stop";
    Probe;
    SearchL \Sup, di_touch, found, At(0, 300), v100, tool0;
    Show "SearchL \\Sup";
    Probe;
    SearchC \SStop, di_touch, found, At(100, 100), At(0, 200), v100, tool0;
    Show "SearchC";
    Probe;
    SearchL \Stop, di_touch, found, At(0, 50), v100, tool0;
    WaitDI di_touch, 1;
    SearchL \Stop, di_touch \HighLevel, found, origin, v100, tool0;
  ERROR
    IF ERRNO = ERR_WHLSEARCH Where "no hit";
    IF ERRNO = ERR_SIGSUPSEARCH Where "touching from the start";
    TRYNEXT;
  ENDPROC
ENDMODULE
