var lastLap : timer;

{ The seconds since it was last called, to a tick of 64 µs. }
function Lap : double;
var now : timer;
begin
  now := CLOCK;
  Lap := (now - lastLap) * 64e-6;
  lastLap := now;
end;

procedure Show;
begin
  writeln(Lap, ' s to ', A1.dp, ' ', A2.dp, ' ', A3.dp);
end;

procedure Pause(seconds : double);
begin
  wt(INTEGER(seconds * 15625 + 0.5));
end;
