// The report's data, and what the parts of the page share. Text from the program only ever goes into text nodes.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
byId("data").remove();

/** Makes one typed array of each column of a flat list of rows. */
function columns(flat, names) {
  const count = flat.length / names.length;
  const table = { count };
  names.forEach((name, column) => {
    table[name] = new Float64Array(count);
    for (let row = 0; row < count; row++) table[name][row] = flat[row * names.length + column];
  });
  return table;
}

const files = data.files.map(([path, lines]) => ({ path, name: path.split(/[\\/]/).pop(), lines }));
const lineCosts = columns(data.lines, ["file", "line", "moving", "waiting", "computing"]);
const pauses = columns(data.pauses, ["start", "time", "file", "line", "why"]);
const signals = data.signals.map((signal) => ({ ...signal, ...columns(signal.changes, ["time", "value"]) }));

const MOVE_COLUMNS = ["start", "time", "file", "line", "length", "peak", "limit", "stopCost"];
/** For each arm that moves: its name and its moves. */
const moveLanes = data.moves.map(([name, rows]) => ({ name, ...columns(rows, MOVE_COLUMNS) }));

/** The mechanisms that move, with their samples. */
const arms = data.arms
  .map(([arm, rows]) => {
    const samples = columns(rows, ["time", "x", "y", "z", "speed", ...arm.axes.keys()]);
    const joints = arm.axes.map((_, axis) => samples[axis]);
    return { ...arm, samples, joints, topSpeed: usualRange(samples.speed)[1] };
  })
  .filter((arm) => arm.joints.some((values) => values.some((value) => value !== values[0])));

const endOf = (spans) => (spans.count ? spans.start[spans.count - 1] + spans.time[spans.count - 1] : 0);
const duration = Math.max(data.summary.span, ...moveLanes.map(endOf), 0.001);

/** The time that is shown, the part of the timeline that is in view, and the arm that is drawn. */
const state = { time: 0, from: 0, to: duration, arm: arms[0] };
const listeners = { look: [], view: [], camera: [], time: [] };
const pendingChanges = new Set();

/** Calls `listener` when one of these changes: "time", "view", "camera", or "look" for the size and the colours. */
function on(changes, listener) {
  for (const change of changes) listeners[change].push(listener);
}

/** Tells the listeners, once in the next frame. */
function changed(change) {
  if (pendingChanges.size === 0) requestAnimationFrame(redraw);
  pendingChanges.add(change);
}

function redraw() {
  const due = new Set(Object.keys(listeners).filter((change) => pendingChanges.has(change)).flatMap((change) => listeners[change]));
  pendingChanges.clear();
  for (const listener of due) listener();
}

function setTime(time) {
  state.time = clamp(time, 0, duration);
  if (state.time < state.from || state.time > state.to) setView(state.time - (state.to - state.from) / 10, state.to - state.from);
  changed("time");
}

function setView(from, length) {
  length = clamp(length, Math.min(0.01, duration), duration);
  state.from = clamp(from, 0, duration - length);
  state.to = state.from + length;
  changed("view");
}

function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

function range(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

/** Of a long path, the range without its outermost values: the way there should not set the scale. */
function usualRange(values) {
  if (values.length < 20000) return range(values);
  const sorted = values.filter((_, index) => index % 16 === 0).sort();
  return [0.01, 0.99].map((part) => sorted[Math.floor(part * sorted.length)]);
}

/** The index of the last of the sorted `times` that is not after `time`, or 0. */
function indexAt(times, time) {
  let [low, high] = [0, times.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (times[middle] <= time) low = middle;
    else high = middle;
  }
  return low;
}

/** The index of the move or pause that holds `time`, or -1. */
function spanAt(spans, time) {
  const index = indexAt(spans.start, time);
  return spans.count && spans.start[index] <= time + 1e-4 && time <= spans.start[index] + spans.time[index] + 1e-4 ? index : -1;
}

/** The value of a column of samples at any time. */
function valueAt(times, values, time) {
  const index = indexAt(times, time);
  if (index + 1 >= times.length || times[index + 1] === times[index]) return values[index];
  return values[index] + (values[index + 1] - values[index]) * clamp((time - times[index]) / (times[index + 1] - times[index]), 0, 1);
}

/** A step of 1, 2 or 5 times a power of ten that is at least `least`. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least * 0.999);
}

const seconds = (time) => `${time.toFixed(3)} s`;
const placeName = (file, line) => (file < 0 ? "" : `${files[file].name}:${line}`);
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

/** What a move or a pause is, in a few lines. */
function describe(spans, index) {
  const [file, line, time] = [spans.file[index], spans.line[index], seconds(spans.time[index])];
  const source = file < 0 ? [] : [files[file].lines[line - 1]?.trim()];
  if (spans === pauses) return [`${placeName(file, line)}  ${time}, ${data.words[spans.why[index]]}`, ...source];
  const stop = spans.stopCost[index] > 0 ? `; its stop costs ${seconds(spans.stopCost[index])}` : "";
  const size = `${spans.length[index]} mm, at most ${spans.peak[index]} mm/s${stop}`;
  return [`${placeName(file, line)}  ${time}, limited by ${data.words[spans.limit[index]]}`, size, ...source];
}

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Gives a canvas the resolution of the screen, and a cleared context that counts in CSS pixels. */
function clearedContext(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) => Math.round(size * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  context.font = "11px system-ui, sans-serif";
  context.lineJoin = "round";
  return context;
}

/** Calls `move(dx, dy, event)` while the pointer drags, and `click(event)` if it is released where it was pressed. */
function onDrag(target, move, click = () => {}) {
  target.addEventListener("pointerdown", (down) => {
    let [last, hasMoved] = [down, false];
    target.setPointerCapture(down.pointerId);
    target.onpointermove = (event) => {
      hasMoved ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > 3;
      if (!hasMoved) return;
      move(event.clientX - last.clientX, event.clientY - last.clientY, event);
      last = event;
    };
    target.onpointerup = target.onpointercancel = (event) => {
      target.onpointermove = null;
      if (!hasMoved && event.type === "pointerup") click(event);
    };
  });
}

/** Calls `zoom(factor, event)`, with a factor above 1 for closer. */
function onWheel(target, zoom) {
  const listener = (event) => {
    event.preventDefault();
    zoom(Math.exp(-clamp(event.deltaY * (event.deltaMode ? 30 : 1), -200, 200) / 300), event);
  };
  target.addEventListener("wheel", listener, { passive: false });
}

