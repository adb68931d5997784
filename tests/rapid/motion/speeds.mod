MODULE Speeds
  PERS loaddata heavy := [170, [0, 0, 200], [1, 0, 0, 0], 0, 0, 0];

  PROC Line(string what, speeddata speed)
    Begin;
    MoveL At(0, 500), speed, fine, tool0;
    Lap what;
  ENDPROC

  PROC main()
    Line "500 mm at v100", v100;
    Begin;
    MoveL At(0, 500), v100 \V:=250, fine, tool0;
    Lap "with \\V:=250";
    Begin;
    MoveL At(0, 500), v100 \T:=3, fine, tool0;
    Lap "with \\T:=3";
    Begin;
    MoveJ At(0, 500), v100 \T:=3, fine, tool0;
    Lap "with \\T:=3 by joints";
    Begin;
    MoveL RelTool(origin, 0, 0, 0 \Rz:=60), [1000, 30, 5000, 1000], fine, tool0;
    Lap "60 degrees at 30 a second";
    Begin;
    MoveC At(200, 200), At(0, 400), v200, fine, tool0;
    Lap "a half circle of 628 mm at v200";
    Begin;
    MoveAbsJ [[100, 0, 0, 0, 90, 0], no_axes], v7000, fine, tool0;
    Lap "100 degrees at the top speed of axis 1";
  ENDPROC

  PROC Settings()
    VelSet 50, 5000;
    Line "v500 at 50 %", v500;
    VelSet 100, 125;
    Line "v500 capped at 125", v500;
    VelSet 100, 5000;
    SpeedRefresh 25;
    Line "v500 with an override of 25", v500;
    SpeedRefresh 100;
    PathAccLim TRUE \AccMax:=0.5, TRUE \DecelMax:=1;
    Line "v500 with ramps of 1 s and 0.5 s", v500;
    PathAccLim FALSE, FALSE;
    Line "vmax", vmax;
    AccSet 25, 100;
    Line "vmax with a quarter of the acceleration", vmax;
    AccSet 100, 20;
    Line "vmax with a fifth of the ramp", vmax;
    AccSet 100, 100;
    GripLoad heavy;
    Line "vmax with 170 kg", vmax;
  ENDPROC
ENDMODULE
