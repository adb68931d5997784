// The links of an arm, for drawing. The lengths are named as in the robot's model file.

const add = (a, b, scale = 1) => a.map((value, index) => value + b[index] * scale);
const radians = (degrees) => (degrees * Math.PI) / 180;

/** The points from the foot to the flange, and the width of the link that leads to each. */
function skeleton(arm, joints) {
  const chains = { "six-axis": sixAxisChain, scara: scaraChain, cartesian: () => [] };
  const carried = arm.tracks.reduce((sum, [axis, direction]) => add(sum, direction, joints[axis]), [0, 0, 0]);
  return chains[arm.shape.kind](arm.shape, joints.map(radians), joints).map(([point, width]) => [add(point, carried), width]);
}

function sixAxisChain({ a1, a2, b, c1, c2, c3, c4, forearmAtZero }, [q1, q2, q3, q4, q5]) {
  const [forward, side] = [[Math.cos(q1), Math.sin(q1), 0], [-Math.sin(q1), Math.cos(q1), 0]];
  /** The direction that leans forward from the vertical by this angle. */
  const leaning = (angle) => add([0, 0, Math.cos(angle)], forward, Math.sin(angle));
  const pitch = q2 + q3 + radians(forearmAtZero);
  const [along, across] = [leaning(pitch), leaning(pitch + Math.PI / 2)];
  const shoulder = add(add([0, 0, c1], forward, a1), side, b);
  const elbow = add(shoulder, leaning(q2), c2);
  const forearm = add(elbow, across, a2);
  const wrist = add(forearm, along, c3);
  const bent = add(add([0, 0, 0], across, Math.cos(q4)), side, Math.sin(q4));
  const flange = add(add(wrist, along, c4 * Math.cos(q5)), bent, c4 * Math.sin(q5));
  const width = (c2 + c3) / 9;
  return [
    [[0, 0, 0], 0],
    [[0, 0, c1 * 0.55], width * 1.7],
    [shoulder, width * 1.35],
    [elbow, width],
    [forearm, width * 0.85],
    [wrist, width * 0.7],
    [flange, width * 0.45],
  ];
}

function scaraChain({ links: [inner, outer], height }, [q1, q2], [, , stroke]) {
  const width = (inner + outer) / 8;
  const top = Math.max(height + width * 1.5, height + stroke + width);
  const elbow = [inner * Math.cos(q1), inner * Math.sin(q1), top];
  const quill = add(elbow, [Math.cos(q1 + q2), Math.sin(q1 + q2), 0], outer);
  return [
    [[0, 0, Math.min(0, top - width * 4)], 0],
    [[0, 0, top], width * 1.4],
    [elbow, width],
    [quill, width * 0.85],
    [[quill[0], quill[1], height + stroke], width * 0.3],
  ];
}

