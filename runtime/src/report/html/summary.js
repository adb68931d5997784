// The headline and the tables.

{
  const { summary } = data;
  const share = (time) => `${summary.total > 0 ? Math.round((100 * time) / summary.total) : 0} %`;
  const figure = (text) => element("td", { className: "figure" }, text);

  function link({ file: path, line }) {
    const file = files.findIndex((file) => file.path === path);
    if (file < 0) return "";
    const onclick = (event) => {
      event.preventDefault();
      goToLine(file, line);
      byId("source-panel").scrollIntoView({ block: "nearest" });
    };
    return element("a", { href: "#", title: path, onclick }, placeName(file, line));
  }

  /** A title that ends in a space heads a column of figures. A panel without rows is hidden. */
  function fillTable(id, titles, rows) {
    const heading = titles.map((title) => element("th", { className: title.endsWith(" ") ? "figure" : "" }, title));
    const cell = (content) => (content.tagName === "TD" ? content : element("td", {}, content));
    if (titles.length) byId(id).append(element("tr", {}, ...heading));
    byId(id).append(...rows.map((row) => element("tr", {}, ...row.map(cell))));
    byId(`${id}-panel`).hidden = rows.length === 0;
  }

  document.title = `${summary.program}: ${summary.headline}`;
  byId("headline").textContent = summary.headline;
  byId("explanation").textContent = summary.explanation.join(" ");

  for (const name of ["moving", "waiting", "computing"]) {
    const [time, paint] = [summary.split[name], `background: var(--${name})`];
    byId("split-bar").append(element("i", { style: `${paint}; width: ${(100 * time) / summary.total}%` }));
    byId("split-legend").append(element("span", {}, element("i", { style: paint }), `${name} ${seconds(time)}, ${share(time)}`));
  }

  const adviceRow = (advice, index, all) => {
    return [link(advice), figure(seconds(advice.saves_up_to_s)), advice.text === all[index - 1]?.text ? "The same." : advice.text];
  };
  fillTable("advice", ["Line", "Saves up to ", "Change"], summary.advice.map(adviceRow));

  const routineRow = (routine) => {
    const timed = routine.calls ? [seconds(routine.total_s), `${routine.calls}`, seconds(routine.mean_s)] : ["", "", ""];
    return [routine.name, ...[seconds(routine.own_s), share(routine.own_s), ...timed].map(figure)];
  };
  const routines = summary.routines.filter((routine) => Math.max(routine.own_s, routine.total_s ?? 0) >= 0.0005);
  fillTable("routines", ["Routine", "Own lines ", " ", "With calls ", "Calls ", "Per call "], routines.slice(0, 30).map(routineRow));

  const lineRow = (line) => [link(line), figure(seconds(line.time_s)), figure(share(line.time_s)), element("code", {}, line.text)];
  fillTable("lines", ["Line", "Time ", " ", "Source"], summary.lines.filter((line) => line.time_s >= 0.0005).map(lineRow));

  const omitted = summary.movesOmitted ? [{ text: `the timeline leaves out the last ${summary.movesOmitted} moves` }] : [];
  fillTable("notes", [], [...summary.notes, ...omitted].map((note) => [element("span", {}, link(note), note.file ? ": " : "", note.text)]));
}

