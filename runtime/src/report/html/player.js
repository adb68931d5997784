// Plays the cycle back, and starts the page. An address that ends in #t=12.5 opens at that time.

{
  const RATES = [0.1, 0.25, 1, 4, 16, 100, 1000];
  let lastFrame = null;

  function advance(now) {
    if (lastFrame === null) return;
    const time = state.time + (Math.max(now - lastFrame, 0) / 1000) * Number(byId("rate").value);
    lastFrame = now;
    setTime(time % duration);
    requestAnimationFrame(advance);
  }

  function toggle() {
    lastFrame = lastFrame === null ? performance.now() : null;
    byId("play").textContent = lastFrame === null ? "Play" : "Pause";
    if (lastFrame !== null) requestAnimationFrame(advance);
  }

  function follow() {
    const ownLane = moveLanes.filter((lane) => lane.name === state.arm?.name);
    const spans = [...ownLane, ...moveLanes, pauses].find((spans) => spanAt(spans, state.time) >= 0);
    const index = spans && spanAt(spans, state.time);
    byId("clock").textContent = seconds(state.time);
    byId("doing").textContent = spans ? describe(spans, index)[0] : "";
    if (spans) showLine(spans.file[index], spans.line[index]);
  }

  byId("rate").append(...RATES.map((rate) => new Option(`${rate}×`, rate, false, rate === 1)));
  byId("play").onclick = toggle;
  addEventListener("keydown", (event) => {
    const step = (state.to - state.from) / 200;
    const action = { " ": toggle, ArrowLeft: () => setTime(state.time - step), ArrowRight: () => setTime(state.time + step) }[event.key];
    if (!action || event.target !== document.body) return;
    event.preventDefault();
    action();
  });
  on(["time"], follow);
  new ResizeObserver(() => changed("look")).observe(document.body);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => changed("look"));
  setTime(Number(new URLSearchParams(location.hash.slice(1)).get("t")) || 0);
  changed("look");
  redraw();
}
