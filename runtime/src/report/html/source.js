// The source with the time of each line. Only the lines in view exist as elements.

const source = { file: -1, line: 0, costs: files.map(() => new Map()), most: 0 };

/** Marks a line, and scrolls to it if it is out of view. */
function showLine(file, line) {
  if (file < 0 || (file === source.file && line === source.line)) return;
  const [box, height] = [byId("source"), parseFloat(colour("line-height"))];
  Object.assign(source, { file, line });
  byId("file").value = file;
  byId("source-lines").style.height = `${files[file].lines.length * height}px`;
  const top = (line - 1) * height;
  if (top < box.scrollTop || top > box.scrollTop + box.clientHeight - 2 * height) box.scrollTop = top - box.clientHeight / 3;
  drawSource();
}

/** Shows a line, and goes to the next time at which it is at work. */
function goToLine(file, line) {
  const starts = [];
  for (const spans of [...moveLanes, pauses]) {
    for (let index = 0; index < spans.count; index++) {
      if (spans.line[index] === line && spans.file[index] === file) starts.push(spans.start[index] + spans.time[index] / 2);
    }
  }
  starts.sort((a, b) => a - b);
  if (starts.length) setTime(starts.find((time) => time > state.time) ?? starts[0]);
  showLine(file, line);
}

function drawSource() {
  if (source.file < 0) return;
  const [box, height, { lines }] = [byId("source"), parseFloat(colour("line-height")), files[source.file]];
  const first = Math.max(0, Math.floor(box.scrollTop / height) - 5);
  const rows = lines.slice(first, first + Math.ceil(box.clientHeight / height) + 10).map((text, offset) => {
    const [line, time] = [first + offset + 1, element("span", { className: "time" })];
    const row = element("div", { style: `top: ${(line - 1) * height}px` }, time, element("span", { className: "number" }, `${line}`), text);
    const cost = source.costs[source.file].get(line);
    if (cost !== undefined) {
      const kind = ["moving", "waiting", "computing"].reduce((a, b) => (lineCosts[a][cost] >= lineCosts[b][cost] ? a : b));
      const paint = `color-mix(in srgb, var(--${kind}) 35%, transparent) ${(100 * timeOfLine(cost)) / source.most}%`;
      Object.assign(time, { textContent: seconds(timeOfLine(cost)), title: kind, style: `background: linear-gradient(to right, ${paint}, transparent 0)` });
      Object.assign(row, { className: "timed", onclick: () => goToLine(source.file, line) });
    }
    row.classList.toggle("current", line === source.line);
    return row;
  });
  byId("source-lines").replaceChildren(...rows);
}

function timeOfLine(index) {
  return lineCosts.moving[index] + lineCosts.waiting[index] + lineCosts.computing[index];
}

{
  const totals = files.map(() => 0);
  for (let index = 0; index < lineCosts.count; index++) {
    const [file, time] = [lineCosts.file[index], timeOfLine(index)];
    if (file < 0 || time < 0.0005) continue;
    source.costs[file].set(lineCosts.line[index], index);
    source.most = Math.max(source.most, time);
    totals[file] += time;
  }
  const shown = [...files.keys()].filter((file) => totals[file] > 0).sort((a, b) => totals[b] - totals[a]);
  const others = [...files.keys()].filter((file) => totals[file] === 0 && files[file].lines.length > 0);
  byId("file").append(...[...shown, ...others].map((file) => new Option(`${files[file].name}, ${seconds(totals[file])}`, file)));
  byId("file").onchange = (event) => {
    const file = Number(event.target.value);
    showLine(file, source.costs[file].keys().next().value ?? 1);
  };
  byId("source").addEventListener("scroll", drawSource);
  on(["look"], drawSource);
  showLine(shown[0] ?? others[0] ?? -1, 1);
}

