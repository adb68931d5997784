// The tool path in 3D, and the arm on it. The path has a canvas of its own, which playing does not redraw.

if (state.arm) {
  const SPEED_COLOURS = [[62, 76, 200], [30, 160, 220], [40, 185, 120], [240, 190, 30], [225, 55, 45]];
  const SHADES = 24;
  const camera = { yaw: sideView(state.arm.samples), pitch: radians(24), centre: [0, 0, 0], size: 1, zoom: 1, shift: [0, 0], fitsPath: false };
  const [pathLayer, armLayer] = [byId("path-layer"), byId("arm-layer")];
  let floor = null;

  /** The direction from which the arm mostly shows its side. */
  function sideView({ x, y }) {
    const [sumX, sumY] = [x, y].map((values) => values.reduce((sum, value) => sum + value, 0));
    return radians(-35) - (state.arm.shape.kind === "cartesian" ? 0 : Math.atan2(sumY, sumX));
  }

  function speedColour(share) {
    const position = share * (SPEED_COLOURS.length - 1);
    const index = Math.min(Math.floor(position), SPEED_COLOURS.length - 2);
    const [low, high] = [SPEED_COLOURS[index], SPEED_COLOURS[index + 1]];
    return `rgb(${add(low, add(high, low, -1), position - index).map(Math.round)})`;
  }

  const speedShare = (speed) => Math.min(speed / (state.arm.topSpeed || 1), 1);
  const sampled = (values, time) => valueAt(state.arm.samples.time, values, time);
  const chainAt = (time) => skeleton(state.arm, state.arm.joints.map((values) => sampled(values, time)));

  /** Aims the camera at the path, or at the path and all the room that the arm takes. */
  function fit() {
    const { x, y, z } = state.arm.samples;
    const links = Array.from({ length: 33 }, (_, step) => chainAt((duration * step) / 32)).flat();
    const path = [x, y, z].map(camera.fitsPath ? usualRange : range);
    const all = path.map((ends, axis) => range([...ends, ...links.map(([point]) => point[axis])]));
    const box = camera.fitsPath ? path : all;
    const size = Math.max(Math.hypot(...box.map(([low, high]) => high - low)), 1);
    Object.assign(camera, { centre: box.map(([low, high]) => (low + high) / 2), size, zoom: 1, shift: [0, 0] });
    const step = roundStep(size / 14);
    floor = { step, height: box[2][0], cells: box.slice(0, 2).map(([low, high]) => [Math.floor(low / step) - 1, Math.ceil(high / step) + 1]) };
    byId("fit").textContent = camera.fitsPath ? "Fit the arm" : "Fit the path";
    byId("fit").hidden = links.length === 0;
    const [, bar, top] = byId("speed-scale").children;
    bar.style.background = `linear-gradient(to right, ${SPEED_COLOURS.map((parts) => `rgb(${parts})`)})`;
    top.textContent = `${Math.round(state.arm.topSpeed)} mm/s`;
    changed("view");
  }

  /** A parallel projection: the rows that give a point's x and y on the screen and its nearness, and the scale. */
  function projection() {
    const [width, height] = [armLayer.clientWidth, armLayer.clientHeight];
    const scale = (camera.zoom * Math.min(width, height * 1.1)) / camera.size;
    const [sinYaw, cosYaw, sinPitch, cosPitch] = [camera.yaw, camera.pitch].flatMap((angle) => [Math.sin(angle), Math.cos(angle)]);
    const row = (direction, middle) => {
      const [a, b, c] = direction.map((part) => part * scale);
      const offset = middle - a * camera.centre[0] - b * camera.centre[1] - c * camera.centre[2];
      return (x, y, z) => a * x + b * y + c * z + offset;
    };
    const across = row([cosYaw, -sinYaw, 0], width / 2 + camera.shift[0]);
    const down = row([-sinYaw * sinPitch, -cosYaw * sinPitch, -cosPitch], height / 2 + camera.shift[1]);
    const near = row([-sinYaw * cosPitch, -cosYaw * cosPitch, sinPitch], 0);
    return { across, down, near, scale, onScreen: (point) => [across(...point), down(...point)] };
  }

  function line(context, view, from, to, style, width) {
    Object.assign(context, { strokeStyle: style, lineWidth: width, lineCap: "round" });
    context.beginPath();
    context.moveTo(...view.onScreen(from));
    context.lineTo(...view.onScreen(to));
    context.stroke();
  }

  function drawFloor(context, view) {
    const { step, height, cells: [[left, right], [front, back]] } = floor;
    const [rule, at] = [colour("rule"), (x, y) => [x * step, y * step, height]];
    for (let x = left; x <= right; x++) line(context, view, at(x, front), at(x, back), rule, 1);
    for (let y = front; y <= back; y++) line(context, view, at(left, y), at(right, y), rule, 1);
    const corner = at(left, front);
    [["x", "#d8433b", [1, 0, 0]], ["y", "#1d9a73", [0, 1, 0]], ["z", "#2f6fde", [0, 0, 1]]].forEach(([name, style, direction]) => {
      line(context, view, corner, add(corner, direction, step), style, 1.5);
      context.fillStyle = style;
      context.fillText(name, ...view.onScreen(add(corner, direction, step * 1.25)));
    });
  }

  /** Draws the part of the path that the timeline shows, as one stroke for each shade. */
  function drawPath() {
    const [context, view, { time, x, y, z, speed }] = [clearedContext(pathLayer), projection(), state.arm.samples];
    drawFloor(context, view);
    const [first, last] = [indexAt(time, state.from), Math.min(indexAt(time, state.to) + 1, time.length - 1)];
    const strokes = Array.from({ length: SHADES }, () => new Path2D());
    // On a dense path most pieces would cover the same pixels as an earlier one.
    const [isDense, drawn] = [last - first > 20000, new Set()];
    const cell = (across, down) => (clamp(across, -1, 4094) >> 1) + 1 + ((clamp(down, -1, 4094) >> 1) + 1) * 2050;
    let [fromX, fromY] = view.onScreen([x[first], y[first], z[first]]);
    for (let index = first + 1; index <= last; index++) {
      const [toX, toY] = [view.across(x[index], y[index], z[index]), view.down(x[index], y[index], z[index])];
      if (index < last && Math.abs(toX - fromX) + Math.abs(toY - fromY) < (isDense ? 3 : 1)) continue;
      if (!isDense || drawn.size < drawn.add(cell(fromX, fromY) * 2 ** 23 + cell(toX, toY)).size) {
        const stroke = strokes[Math.round(speedShare((speed[index] + speed[index - 1]) / 2) * (SHADES - 1))];
        stroke.moveTo(fromX, fromY);
        stroke.lineTo(toX, toY);
      }
      [fromX, fromY] = [toX, toY];
    }
    Object.assign(context, { lineWidth: isDense ? 1 : 2, lineCap: isDense ? "butt" : "round" });
    strokes.forEach((stroke, shade) => {
      context.strokeStyle = speedColour(shade / (SHADES - 1));
      context.stroke(stroke);
    });
  }

  function dot(context, [x, y], radius, style) {
    context.fillStyle = style;
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    context.fill();
  }

  function drawArm() {
    const [context, view, { x, y, z, speed }] = [clearedContext(armLayer), projection(), state.arm.samples];
    const [tool, chain] = [[x, y, z].map((values) => sampled(values, state.time)), chainAt(state.time)];
    const [outline, fill] = [colour("joint"), colour("link")];
    context.setLineDash([2, 4]);
    line(context, view, tool, [tool[0], tool[1], floor.height], outline, 1);
    context.setLineDash([]);
    const links = chain.slice(1).map(([to, width], index) => ({ from: chain[index][0], to, width, isHinged: index > 1 }));
    if (chain.length) links.push({ from: chain.at(-1)[0], to: tool, width: chain.at(-1)[1] / 2.5 });
    const nearness = (link) => view.near(...link.from) + view.near(...link.to);
    // Close up, the arm would hide the path.
    armLayer.style.opacity = camera.fitsPath || camera.zoom > 2 ? 0.55 : 1;
    for (const { from, to, width, isHinged } of links.sort((a, b) => nearness(a) - nearness(b))) {
      line(context, view, from, to, outline, width * view.scale + 2.5);
      line(context, view, from, to, fill, width * view.scale);
      if (isHinged) dot(context, view.onScreen(from), (width * view.scale) / 4, outline);
    }
    const now = sampled(speed, state.time);
    dot(context, view.onScreen(tool), 6, colour("ink"));
    dot(context, view.onScreen(tool), 4.5, speedColour(speedShare(now)));
    const position = tool.map((value, axis) => `${"xyz"[axis]} ${value.toFixed(1)}`).join("   ");
    byId("readout").textContent = `${position}   ${Math.round(now)} mm/s\ngrid ${Number(floor.step.toPrecision(3))} mm`;
  }

  on(["look", "view", "camera"], drawPath);
  on(["look", "view", "camera", "time"], drawArm);
  onDrag(armLayer, (dx, dy, event) => {
    if (event.shiftKey) {
      camera.shift = add(camera.shift, [dx, dy]);
    } else {
      camera.yaw += dx / 150;
      camera.pitch = clamp(camera.pitch + dy / 150, -Math.PI / 2, Math.PI / 2);
    }
    changed("camera");
  });
  onWheel(armLayer, (factor, event) => {
    const pointer = [event.offsetX - armLayer.clientWidth / 2, event.offsetY - armLayer.clientHeight / 2];
    camera.shift = add(pointer, add(camera.shift, pointer, -1), factor);
    camera.zoom *= factor;
    changed("camera");
  });
  byId("fit").onclick = () => {
    camera.fitsPath = !camera.fitsPath;
    fit();
  };
  byId("arm").append(...arms.map((arm) => new Option(arm.name)));
  byId("arm").hidden = arms.length < 2;
  byId("arm").onchange = (event) => {
    state.arm = arms[event.target.selectedIndex];
    fit();
  };
  fit();
} else {
  byId("scene-panel").hidden = true;
}

