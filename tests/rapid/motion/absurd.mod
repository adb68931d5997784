MODULE Absurd
  VAR speeddata speed := [100, 500, 5000, 1000];
  VAR zonedata zone := [FALSE, 10, 15, 15, 1.5, 15, 1.5];
  PERS loaddata anvil := [500, [0, 0, 100], [1, 0, 0, 0], 0, 0, 0];

  PROC Try(string what, num time)
    Begin;
    IF time = 1 THEN
      MoveL At(0, 100), speed, zone, tool0;
    ELSE
      MoveL At(0, 100), speed \T:=time, zone, tool0;
    ENDIF
    MoveL At(100, 100), v100, fine, tool0;
    Lap what;
  ERROR
    IF ERRNO = ERR_ARGVALERR TPWrite what + ": ERR_ARGVALERR";
    RETURN;
  ENDPROC

  PROC main()
    CONST num values{5} := [0, -5, 1E-30, 1E-8, 1E30];
    CONST string names{5} := ["0", "-5", "1E-30", "1E-8", "1E30"];
    FOR index FROM 1 TO 5 DO
      speed.v_tcp := values{index};
      Try "speed " + names{index}, 1;
      speed := v100;
      Try "time " + names{index}, values{index};
      zone.pzone_tcp := values{index};
      Try "zone " + names{index}, 1;
      zone := z10;
    ENDFOR
  ENDPROC

  PROC Far()
    MoveL At(1E30, 0), v100, fine, tool0;
  ENDPROC

  PROC Unset()
    VAR robtarget nowhere;
    MoveJ nowhere, v100, fine, tool0;
  ENDPROC

  PROC Heavy()
    GripLoad anvil;
    Begin;
    MoveL At(0, 100), v100, fine, tool0;
  ENDPROC

  PROC NoNumber()
    anvil.mass := 1E30;
    anvil.mass := anvil.mass * anvil.mass - anvil.mass * anvil.mass;
    Heavy;
  ENDPROC
ENDMODULE
