// Plots in space: the rig, and the paths.

const SMALLEST_RIG_M = 0.05;

const turns = (direction) => direction.slice(3).some((part) => part !== 0);

function drawFrame(chart, frame, [a, b], length) {
  const from = (direction, distance) => [a, b].map((i) => frame.position[i] + distance * direction[i]);
  const origin = [frame.position[a], frame.position[b]];
  for (const direction of frame.held.filter((one) => !turns(one))) {
    chart.lines([[from(direction, -20 * length), from(direction, 20 * length)]], "amber dashed");
  }
  frame.axes.forEach((axis, i) => {
    chart.lines([[origin, from(axis, length)]], `thick ${AXIS_COLORS[i]}${frame.held.some(turns) ? " dotted" : ""}`);
  });
  chart.dots([origin], "");
}

/** Puts a frame's number as near as there is room, first on the side away from its axes. */
function numberFrame(chart, frame, [a, b], number) {
  const NEAR = 14; // In pixels.
  const origin = [frame.position[a], frame.position[b]];
  const sum = (i) => frame.axes.reduce((total, axis) => total + axis[i], 0);
  const away = Math.atan2(sum(b), -sum(a));
  const offsets = [1, 2, 3, 4].flatMap((ring) =>
    [0, 1, -1, 2, -2, 3, -3, 4].map((eighths) => [Math.cos, Math.sin].map((f) => ring * NEAR * f(away + (eighths * Math.PI) / 4))));
  const spot = chart.place(origin, String(number), "number", offsets);
  if (!spot) return;
  const share = 1 - (0.5 * NEAR) / Math.hypot(spot.dx, spot.dy);
  const d = `M${chart.x(origin[0])} ${chart.y(origin[1])}l${share * spot.dx} ${share * spot.dy}`;
  shape(chart.area, "path", { class: "thin", d });
}

function nameAxes(chart, frame, [a, b], length) {
  frame.axes.forEach((axis, i) => {
    const seen = Math.hypot(axis[a], axis[b]);
    const tip = [a, b].map((k) => frame.position[k] + length * axis[k]);
    if (seen > 0.3) chart.place(tip, "xyz"[i], AXIS_COLORS[i], [[(8 * axis[a]) / seen, (-8 * axis[b]) / seen]]);
  });
}

function rigPlots(parent, { reference, sensors }) {
  const usable = sensors.filter((sensor) => sensor.usable);
  const origin = { name: reference, position: [0, 0, 0], axes: [[1, 0, 0], [0, 1, 0], [0, 0, 1]], held: [] };
  const frames = [origin, ...usable];
  const held = usable.flatMap((sensor) => sensor.held);
  const addFigure = plotGroup(
    parent, "rig", "The sensors on the rig",
    `In the axes of ${reference}. Compare it with the robot.` +
      (usable.length < sensors.length ? " A sensor with no trustworthy estimate is left out." : ""),
    [...frames.map(({ name }, i) => [i, name]),
      ...AXIS_COLORS.map((color, i) => [`thick ${color}`, "xyz"[i]]),
      held.some((one) => !turns(one)) && ["amber dashed", "held: the sensor may be anywhere along this"],
      held.some(turns) && ["thick grey dotted", "held: the sensor may be turned otherwise"]],
    3,
  );
  const size = Math.max(SMALLEST_RIG_M, ...frames.flatMap(({ position }) => position.map(Math.abs)));
  const length = (frames.length > 3 ? 0.2 : 0.3) * size;
  for (const [a, b, side] of [[0, 1, "+z"], [0, 2, "−y"], [1, 2, "+x"]]) {
    const axis = (i) => ({
      range: extent(frames.flatMap(({ position }) => [position[i] - length, position[i] + length]), size + 2 * length),
      label: `${"xyz"[i]} (m)`,
    });
    const chart = new Chart(addFigure(`Seen from ${side}`), 250, axis(a), axis(b), true);
    for (const frame of frames) drawFrame(chart, frame, [a, b], length);
    frames.forEach((frame, i) => numberFrame(chart, frame, [a, b], i));
    for (const frame of frames) nameAxes(chart, frame, [a, b], length);
    chart.hover(frames.map(({ position }) => [position[a], position[b]]), (i) => [
      frames[i].name,
      ...frames[i].position.map((value, k) => {
        const knowledge = frames[i].updates?.parameters[k].knowledge ?? "estimated";
        return `${"xyz"[k]} ${value.toFixed(4)} m${knowledge === "estimated" ? "" : `, ${knowledge}`}`;
      }),
    ]);
  }
}

const pointsOf = (path) => path.u.map((u, i) => [u, path.v[i]]);

/** The part of a path between two times, or nothing when it does not cover them. */
function partOf(path, begin, end) {
  if (!(end >= path.x[0] && begin <= path.x.at(-1))) return [];
  const points = pointsOf(path);
  const at = (x) => {
    const next = path.x.findIndex((one) => one > x);
    if (next <= 0) return points.at(next);
    const share = (x - path.x[next - 1]) / (path.x[next] - path.x[next - 1]);
    return points[next].map((value, k) => share * value + (1 - share) * points[next - 1][k]);
  };
  return [at(begin), ...points.filter((_, i) => path.x[i] > begin && path.x[i] < end), at(end)];
}

/** `shown` has [name, path, look] for each that is drawn, the reference's first. */
function pathChart(figure, sensor, shown) {
  const axis = (key, label) => ({ range: extent(shown.flatMap(([, path]) => path[key]), SMALLEST_RIG_M), label });
  const chart = new Chart(figure, 270, axis("u", "long axis of the path (m)"), axis("v", "short axis (m)"), true);
  const [[, reference]] = shown;
  if (reference.x.length < 2) chart.message("no motion to show");
  const { begin, end } = sensor.segments;
  const [line] = shown.map(([, path, look]) => chart.lines([pointsOf(path)], look));
  line.after(chart.lines(begin.map((x, i) => partOf(reference, x, end[i])), "chosen orange"));
  chart.dots(pointsOf(reference).slice(0, 1), "");
  const points = shown.flatMap(([name, path]) => pointsOf(path).map((point, i) => ({ name, point, x: path.x[i] })));
  chart.hover(points.map(({ point }) => point), (i) => [
    clock(sensor, points[i].x),
    `${points[i].name}: ${points[i].point.map((value) => value.toFixed(2)).join(", ")} m`,
  ]);
  return chart;
}

function trajectoryPlots(parent, sensor, reference) {
  const { route, stretch, segments } = sensor;
  const color = sensor.usable ? "blue" : "red";
  const some = segments.begin.length < segments.count ? ` (${segments.begin.length} of ${segments.count} shown)` : "";
  const addFigure = plotGroup(
    parent, "trajectories", "Trajectories before and after",
    `With the right calibration, the odometry of ${sensor.name} predicts the path of ${reference}. ` +
      "Odometry drifts, so they are compared over one recent stretch, with the same headings. Resets are taken out.",
    [["grey", reference], [`${color} dashed`, `predicted from ${sensor.name}`],
      ["chosen orange", `chosen segments${some}`], ["thick purple", "the stretch compared"], ["dot", "start"]],
    3,
  );
  const whole = pathChart(addFigure("The whole path"), sensor, [[reference, route, "grey thin"]]);
  whole.lines([partOf(route, stretch.reference.x[0], stretch.reference.x.at(-1))], "thick purple");

  const titles = [`Before: ${sensor.guessed ? "the guess" : "no guess"}`, sensor.usable ? "After" : "After: rejected"];
  [stretch.before, stretch.after].forEach(({ path, separation }, i) => {
    const apart = path.x.length > 0 && separation !== null ? `${digits(separation, 2)} m apart (RMS)` : "";
    const figure = addFigure(titles[i], apart);
    pathChart(figure, sensor, [[reference, stretch.reference, "grey"], ["predicted", path, `${color} dashed`]]);
  });
}

/** Only one of the two has poses, so there is one path and nothing to compare it with. */
function routePlot(parent, sensor) {
  const addFigure = plotGroup(
    parent, "trajectories", "Trajectory", "Of the sensor that gives poses, in its plane of motion. Resets are taken out.",
    [["grey", "path"], ["chosen orange", "chosen segments"], ["dot", "start"]], 2,
  );
  pathChart(addFigure("The whole path"), sensor, [["path", sensor.route, "grey thin"]]);
}
