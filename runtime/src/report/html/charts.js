// The timeline: lanes of moves, waits and signals, and the plots of speed and joints, on one time axis.
// Whatever the number of moves, no more is drawn than there are pixels.

{
  const [LEFT, RIGHT, TOP, GAP] = [118, 14, 24, 7];
  const MOST_SIGNALS = 32;
  const JOINT_COLOURS = ["#2f6fde", "#e8731c", "#1d9a73", "#d8433b", "#9455d3", "#16a5c0", "#b59a10", "#d45aa5", "#7a8699"];
  const canvas = byId("charts");
  const plotWidth = () => canvas.clientWidth - LEFT - RIGHT;
  const timeAt = (x) => state.from + ((x - LEFT) / plotWidth()) * (state.to - state.from);
  let pixelsPerSecond = 1;
  const xOf = (time) => LEFT + (time - state.from) * pixelsPerSecond;

  /** Draws the moves or pauses that are in view. `paint(index, x, width)` draws one. */
  function drawSpans(spans, paint) {
    let drawnUntil = -Infinity;
    for (let index = indexAt(spans.start, state.from); index < spans.count && spans.start[index] <= state.to; index++) {
      const [left, right] = [Math.max(xOf(spans.start[index]), 0), Math.min(xOf(spans.start[index] + spans.time[index]), 1e5)];
      if (right < drawnUntil + 0.5) continue;
      const x = Math.max(Math.round(left), drawnUntil);
      const width = Math.round(right - x > 4 ? right - x - 1 : Math.max(right - x, 1));
      paint(index, x, width);
      drawnUntil = x + width;
    }
  }

  function label(context, text, x, width, y) {
    context.fillStyle = "#fff";
    const left = Math.max(x, LEFT) + 3;
    if (width > 16 && left + context.measureText(text).width < x + width - 2) context.fillText(text, left, y);
  }

  function moveLane(moves) {
    const draw = (context, top, height) => {
      const [programmed, atLimit, stop] = ["moving", "at-limit", "stop"].map(colour);
      const colours = data.words.map((words) => (words.startsWith("programmed") ? programmed : atLimit));
      drawSpans(moves, (index, x, width) => {
        context.fillStyle = colours[moves.limit[index]];
        context.fillRect(x, top, width, height);
        label(context, `${moves.line[index]}`, x, width, top + height / 2);
        const cost = Math.min(moves.stopCost[index] * pixelsPerSecond, width);
        context.fillStyle = stop;
        if (cost > 0) context.fillRect(x + width - cost, top + height - 4, cost, 4);
      });
    };
    return { name: moveLanes.length > 1 ? moves.name : "moves", height: 24, draw, spans: moves };
  }

  function pauseLane() {
    const draw = (context, top, height) => {
      const colours = data.words.map((words) => colour(words === "computing" ? "computing" : "waiting"));
      drawSpans(pauses, (index, x, width) => {
        context.fillStyle = colours[pauses.why[index]];
        context.fillRect(x, top, width, height);
        label(context, data.words[pauses.why[index]].replace("waiting for ", ""), x, width, top + height / 2);
      });
    };
    return { name: "waits", height: 18, draw, spans: pauses };
  }

  /** Adds a curve to the path, with the lowest and the highest value of each column of pixels. */
  function traceCurve(context, times, values, yOf, isStepped) {
    const [first, last] = [indexAt(times, state.from), Math.min(indexAt(times, state.to) + 1, times.length - 1)];
    let y = yOf(values[first]);
    context.moveTo(Math.min(xOf(times[first]), LEFT), y);
    for (let index = first; index <= last; ) {
      const x = xOf(times[index]);
      let [low, high] = [values[index], values[index]];
      if (isStepped) context.lineTo(x, y);
      context.lineTo(x, yOf(values[index]));
      const end = indexAt(times, times[index] + 1 / pixelsPerSecond);
      while (index < end && index < last) {
        index++;
        low = Math.min(low, values[index]);
        high = Math.max(high, values[index]);
      }
      y = yOf(values[index++]);
      if (high > low) for (const through of [yOf(low), yOf(high), y]) context.lineTo(x, through);
    }
    context.lineTo(Math.max(xOf(times[last]), xOf(state.to)), y);
  }

  function fillBelow(context, bottom) {
    context.lineTo(xOf(state.to), bottom);
    context.lineTo(LEFT, bottom);
    context.fillStyle = context.strokeStyle;
    context.globalAlpha = 0.16;
    context.fill();
    context.globalAlpha = 1;
  }

  function signalLane(signal) {
    const [low, high] = range([0, ...range(signal.value)]);
    const draw = (context, top, height) => {
      context.strokeStyle = colour(signal.isInput ? "input" : "output");
      context.beginPath();
      traceCurve(context, signal.time, signal.value, (value) => top + height * (1 - (value - low) / (high - low || 1)), true);
      context.stroke();
      fillBelow(context, top + height);
    };
    return { name: signal.name, height: 11, draw, tell: (time) => [`${signal.name} = ${signal.value[indexAt(signal.time, time)]}`] };
  }

  /** A plot of curves with `name`, `values` and `colour`, which share a unit. */
  function plotLane(name, unit, curves, height) {
    const times = state.arm.samples.time;
    const [low, high] = range([0, ...curves.flatMap((curve) => range(curve.values))]);
    const step = roundStep((high - low || 1) / (height / 22));
    const levels = [];
    for (let level = Math.ceil(low / step); level * step <= high; level++) levels.push(Number((level * step).toPrecision(6)));
    const yOf = (value, top) => top + height * (1 - (value - low) / (high - low || 1));
    const draw = (context, top) => {
      context.fillStyle = colour("rule");
      for (const level of levels) context.fillRect(LEFT, Math.round(yOf(level, top)), plotWidth(), 1);
      for (const curve of curves) {
        context.strokeStyle = curve.colour;
        context.beginPath();
        traceCurve(context, times, curve.values, (value) => yOf(value, top), false);
        context.stroke();
        if (curves.length === 1) fillBelow(context, yOf(0, top));
      }
    };
    const drawMargin = (context, top) => {
      context.fillText(unit, 12, top + 20);
      context.textAlign = "right";
      for (const level of levels) context.fillText(`${level}`, LEFT - 6, yOf(level, top));
      context.textAlign = "left";
      for (const [index, curve] of curves.length > 1 ? curves.entries() : []) {
        context.fillStyle = curve.colour;
        context.fillText(curve.name.replace("axis", ""), 12 + (index % 3) * 22, top + 38 + Math.floor(index / 3) * 13, 20);
      }
    };
    const tell = (time) => curves.map((curve) => `${curve.name}  ${valueAt(times, curve.values, time).toFixed(1)} ${unit}`);
    return { name, height, draw, drawMargin, tell };
  }

  function plotLanes(arm) {
    const curve = ([name, unit], axis) => ({ name, unit, values: arm.joints[axis], colour: JOINT_COLOURS[axis % JOINT_COLOURS.length] });
    const joints = arm.axes.map(curve).filter((joint) => joint.values.some((value) => value !== 0));
    const speed = plotLane("tool speed", "mm/s", [{ name: "speed", values: arm.samples.speed, colour: JOINT_COLOURS[0] }], 64);
    const units = [...new Set(joints.map((joint) => joint.unit))];
    return [speed, ...units.map((unit) => plotLane("axes", unit, joints.filter((joint) => joint.unit === unit), 104))];
  }

  let [lanes, lanesArm] = [null, null];

  function layOut() {
    const busiest = new Set([...signals].sort((a, b) => b.count - a.count).slice(0, MOST_SIGNALS));
    const shown = signals.filter((signal) => busiest.has(signal));
    lanes = [...moveLanes.map(moveLane), pauseLane(), ...shown.map(signalLane), ...(state.arm ? plotLanes(state.arm) : [])];
    lanesArm = state.arm;
    let top = TOP;
    for (const lane of lanes) {
      lane.top = top + (lane.drawMargin ? GAP : 0);
      top = lane.top + lane.height + GAP;
    }
    canvas.style.height = `${top + GAP}px`;
  }

  function drawAxis(context) {
    const step = roundStep(80 / pixelsPerSecond);
    const decimals = Math.max(0, -Math.floor(Math.log10(step)));
    for (let tick = Math.ceil(state.from / step); tick * step <= state.to; tick++) {
      const x = Math.round(xOf(tick * step));
      context.fillStyle = colour("rule");
      context.fillRect(x, 4, 1, canvas.clientHeight - 4 - GAP);
      context.fillStyle = colour("faint");
      const text = `${(tick * step).toFixed(decimals)} s`;
      if (x + 4 + context.measureText(text).width <= canvas.clientWidth) context.fillText(text, x + 4, 11);
    }
  }

  function draw() {
    if (!lanes || lanesArm !== state.arm) layOut();
    const context = clearedContext(canvas);
    pixelsPerSecond = plotWidth() / (state.to - state.from);
    Object.assign(context, { textBaseline: "middle", lineWidth: 1.25 });
    drawAxis(context);
    for (const lane of lanes) {
      context.fillStyle = colour("ink");
      context.fillText(lane.name, 12, lane.top + (lane.drawMargin ? 6 : lane.height / 2), LEFT - 18);
      context.fillStyle = colour("faint");
      lane.drawMargin?.(context, lane.top);
    }
    context.save();
    context.beginPath();
    context.rect(LEFT, 0, plotWidth(), canvas.clientHeight);
    context.clip();
    for (const lane of lanes) lane.draw(context, lane.top, lane.height);
    context.restore();
  }

  function placeCursor() {
    byId("cursor").hidden = state.time < state.from || state.time > state.to;
    byId("cursor").style.left = `${xOf(state.time)}px`;
  }

  function showTooltip(event) {
    const lane = lanes.find((lane) => event.offsetY >= lane.top - GAP / 2 && event.offsetY < lane.top + lane.height + GAP / 2);
    const time = timeAt(event.offsetX);
    const index = lane?.spans ? spanAt(lane.spans, time) : -1;
    const lines = event.offsetX < LEFT ? [] : index >= 0 ? describe(lane.spans, index) : (lane?.tell?.(time) ?? []);
    const tooltip = Object.assign(byId("tooltip"), { hidden: lines.length === 0, textContent: lines.join("\n") });
    tooltip.style.left = `${Math.min(event.clientX + 14, innerWidth - tooltip.offsetWidth - 24)}px`;
    tooltip.style.top = `${Math.min(event.clientY + 16, innerHeight - tooltip.offsetHeight - 4)}px`;
  }

  on(["look", "view"], draw);
  on(["look", "view", "time"], placeCursor);
  canvas.addEventListener("mousemove", showTooltip);
  canvas.addEventListener("mouseleave", () => (byId("tooltip").hidden = true));
  onDrag(
    canvas,
    (dx) => setView(state.from - dx / pixelsPerSecond, state.to - state.from),
    (event) => setTime(clamp(timeAt(event.offsetX), state.from, state.to)),
  );
  onWheel(canvas, (factor, event) => {
    const time = timeAt(event.offsetX);
    setView(time - (time - state.from) / factor, (state.to - state.from) / factor);
  });
  byId("whole").onclick = () => setView(0, duration);
}

