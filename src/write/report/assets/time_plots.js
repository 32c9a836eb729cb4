
// Plots against time. Their x is in seconds since the first keyframe, with pauses cut out.

const DEGREES = 180 / Math.PI;
const PARAMETERS = [
  ...[..."xyz"].map((axis) => ({ name: `Position along ${axis}`, unit: "mm", factor: 1000, resultUnit: "m" })),
  ...[..."xyz"].map((axis) => ({ name: `Rotation about ${axis}`, unit: "deg", factor: DEGREES })),
  { name: "Time offset", unit: "ms", factor: 1000, resultUnit: "s" },
  { name: "Scale", unit: "%", factor: 100, resultUnit: "", relative: true },
];
const AXIS_COLORS = ["red", "green", "blue"];
const AXIS_NAMES = ["along", "about"].flatMap((word) => [..."xyz"].map((axis) => `${word} ${axis}`));
const BAND_SIGMAS = 2;
const ROUGH_SIGMAS = 3; // An estimate this many times less certain than the median does not set a plot's range.
const UNIX_TIME = [1e9, 4e9]; // A clock in this range is taken to show the date: 2001 to 2096.

function dateOf(time) {
  if (!(time > UNIX_TIME[0] && time < UNIX_TIME[1])) return "";
  return ` (${new Date(1000 * time).toISOString().slice(0, 19).replace("T", " ")} UTC)`;
}

/** A moment on the reference's clock. */
function clock(sensor, x) {
  const [cutX, cutTime] = sensor.cuts.findLast(([from]) => from <= x) ?? [0, 0];
  const time = cutTime + x - cutX;
  return `${time.toFixed(1)} s${dateOf(time)}`;
}

function timeChart(figure, sensor, y) {
  const [unit, name] = sensor.duration > 3 * 3600 ? [3600, "h"] : sensor.duration > 900 ? [60, "min"] : [1, "s"];
  const label = `time${sensor.cuts.length > 1 ? " without pauses" : ""} (${name})`;
  const chart = new Chart(figure, 180, { range: [0, Math.max(sensor.duration, 1)], unit, label }, y);
  const notch = chart.yRange[0] + 0.05 * (chart.yRange[1] - chart.yRange[0]);
  chart.lines(sensor.cuts.slice(1).map(([x]) => [[x, chart.yRange[0]], [x, notch]]), "thin");
  chart.verticals(sensor.changes.filter((x) => x !== null), "purple dashed");
  return chart;
}

const timeLegend = (sensor) => [
  sensor.changes.length > 0 && ["purple dashed", "change"],
  sensor.cuts.length > 1 && ["thin", "notch: a pause, cut out"],
];

const hoverTimes = (chart, sensor, xs, describe) =>
  chart.hover(xs.map((x) => [x, null]), (i) => [clock(sensor, xs[i]), ...describe(i)]);

/** The area between two series, broken where they have no value. */
function drawBand(chart, xs, low, high, look) {
  const outline = (run) => [...run.map((i) => [xs[i], low[i]]), ...run.map((i) => [xs[i], high[i]]).reverse()];
  chart.lines(runs(xs, (i) => low[i] !== null).map(outline), `band ${look}`);
}

/** A line that touches both the least and the greatest value at each x, in the direction of its trend. */
function drawLine(chart, xs, low, high, look) {
  const middle = (i) => ((low[i] ?? NaN) + high[i]) / 2;
  const inOrder = (i) => (middle(i + 1) < middle(i - 1) ? [high[i], low[i]] : [low[i], high[i]]);
  const points = (run) => run.flatMap((i) => inOrder(i).map((y) => [xs[i], y]));
  chart.lines(runs(xs, (i) => low[i] !== null).map(points), look);
}

const mapValues = (series, convert) => series.map((value, i) => (value === null ? null : convert(value, i)));
const between = (low, high) => (digits(low) === digits(high) ? digits(low) : `${digits(low)} to ${digits(high)}`);

function parameterPlot(addFigure, sensor, index) {
  const { name, unit, factor, resultUnit, relative } = PARAMETERS[index];
  const { knowledge, result, ...series } = sensor.updates.parameters[index];
  const xs = sensor.updates.x;
  const inUnit = (value) => (value * factor) / (relative ? result : 1);
  const [low, high, sigma] = [series.low, series.high, series.sigma].map((one) => mapValues(one, inUnit));
  const known = xs.map((_, i) => i).filter((i) => low[i] !== null);
  if (known.length === 0 && (index >= 6 || !sensor.usable)) return;

  const bottom = mapValues(low, (value, i) => value - BAND_SIGMAS * sigma[i]);
  const top = mapValues(high, (value, i) => value + BAND_SIGMAS * sigma[i]);
  const median = known.map((i) => sigma[i]).sort((a, b) => a - b)[known.length >> 1];
  const settled = known.filter((i) => sigma[i] <= ROUGH_SIGMAS * median);
  const range = known.length ? extent([0, ...settled.flatMap((i) => [bottom[i], top[i]])], 0.001) : [-1, 1];

  const held = knowledge === "held";
  const value = resultUnit === undefined ? "" : `${result.toFixed(4)} ${resultUnit}`;
  const remark = !sensor.usable ? "no result" : held ? "not measured" : knowledge === "estimated" ? value : knowledge;
  const y = { range, label: `from result (${unit})`, ticks: known.length ? undefined : [] };
  const chart = timeChart(addFigure(name, remark), sensor, y);
  const unknown = [[-1, 0], ...runs(xs, (i) => low[i] === null).map((run) => [run[0], run.at(-1) + 1])];
  for (const [first, next] of unknown) {
    chart.box([xs[first] ?? 0, xs[next] ?? chart.xRange[1]], range, "unknown", chart.backdrop);
  }
  if (known.length === 0) chart.message(held ? "not measured" : "only in the final fit");
  else if (!held) chart.horizontal(0, "thin");

  const color = sensor.usable ? "blue" : "grey";
  drawBand(chart, xs, bottom, top, color);
  drawLine(chart, xs, low, high, knowledge === "partly held" ? `${color} dashed` : color);
  chart.dots(known.filter((i) => low[i] < range[0]).map((i) => [xs[i], range[0]]), color);
  chart.dots(known.filter((i) => high[i] > range[1]).map((i) => [xs[i], range[1]]), color);
  hoverTimes(chart, sensor, xs, (i) =>
    low[i] === null
      ? ["not measured"]
      : [`${between(low[i], high[i])} ${unit} from the result`, `σ ${digits(sigma[i], 2)} ${unit}`],
  );
}

function parameterPlots(parent, sensor, reference) {
  if (!sensor.usable && sensor.updates.parameters.every(({ low }) => low.every((value) => value === null))) return;
  const color = sensor.usable ? "blue" : "grey";
  const addFigure = plotGroup(
    parent, "parameters", "The estimate over time",
    `The online estimate less the result, in the axes of ${reference}. A good one settles at zero and stays there.`,
    [[color, "estimate"], [`band ${color}`, `± ${BAND_SIGMAS}σ`], ["unknown", "held, or no estimate"],
      [`dot ${color}`, "beyond the plot"], ...timeLegend(sensor)],
    3,
  );
  PARAMETERS.forEach((_, index) => parameterPlot(addFigure, sensor, index));
}

function observabilityPlots(parent, sensor, reference) {
  const lookOf = (axis) => `${AXIS_COLORS[axis % 3]}${axis < 3 ? "" : " dashed"}`;
  const addFigure = plotGroup(
    parent, "observability", "Observability",
    `How well the motion shows position along, and rotation about, each axis of ${reference}. 0 is not at all.`,
    [...AXIS_NAMES.map((name, axis) => [lookOf(axis), name]), ...timeLegend(sensor)],
    2,
  );
  const rows = AXIS_NAMES.map((_, axis) => -axis);
  const bars = new Chart(addFigure("Of the result"), 180, { range: [0, 1], label: "observability (0 to 1)" },
    { range: [-5.6, 0.6], label: "", ticks: rows, format: (row) => AXIS_NAMES[-row] });
  const texts = sensor.observability.map((value, axis) => {
    const { knowledge } = sensor.updates.parameters[axis];
    if (!sensor.usable) return "no result";
    bars.box([0, value], [-axis - 0.36, -axis + 0.36], "band blue");
    return `${value.toFixed(3)}${knowledge === "estimated" ? "" : `, ${knowledge}`}`;
  });
  texts.forEach((text, axis) => {
    const estimated = sensor.updates.parameters[axis].knowledge === "estimated";
    bars.label([0, -axis], text, estimated ? "plain" : "plain amber", 6, 0, "start");
  });
  bars.hover(rows.map((row) => [null, row]), (axis) => [`${PARAMETERS[axis].name}: ${texts[axis]}`]);

  const { x: xs, observability } = sensor.updates;
  const chart = timeChart(addFigure("Over time"), sensor, { range: [-0.05, 1.05], label: "observability (0 to 1)" });
  observability.forEach((series, axis) => drawLine(chart, xs, series, series, lookOf(axis)));
  hoverTimes(chart, sensor, xs, (i) => AXIS_NAMES.map((name, k) => `${name}: ${observability[k][i]?.toFixed(3)}`));
}

function entropyPlots(parent, sensor, maxEntropy) {
  const addFigure = plotGroup(
    parent, "entropy", "Entropy",
    "The uncertainty that some motion would leave on its own: lower is more informative. The best windows are chosen " +
      "for the queue.",
    [["blue", "entropy"], ["dot orange", "chosen segment"], ["grey dotted", "windows above this are refused"],
      ...timeLegend(sensor)],
    2,
  );
  const { keyframes, segments } = sensor;
  for (const [title, { low, high }] of [["Window", keyframes.window_entropy], ["Queue", keyframes.queue_entropy]]) {
    const isWindow = title === "Window";
    const range = extent([...low, ...high, isWindow ? maxEntropy : null], 1);
    const chart = timeChart(addFigure(title), sensor, { range, label: "entropy (nats)" });
    drawLine(chart, keyframes.x, low, high, isWindow ? "blue thin" : "blue");
    if (low.every((value) => value === null)) chart.message("no finite entropy");
    if (isWindow) {
      chart.horizontal(maxEntropy, "grey dotted");
      chart.dots(segments.end.map((x, i) => [x, segments.entropy[i]]).filter(([, y]) => y !== null), "orange");
    }
    hoverTimes(chart, sensor, keyframes.x, (i) => [low[i] === null ? "none" : `${between(low[i], high[i])} nats`]);
  }
}

function residualPlots(parent, sensor) {
  const DECADES = 7; // Exact poses leave residuals of zero, which a logarithmic axis must stop short of.
  const addFigure = plotGroup(
    parent, "residuals", "Residuals",
    "How far the two sensors disagree over one keyframe step, under the online estimate of that moment. Once there " +
      "is an estimate, they should stay level.",
    [["blue", "mean"], ["band blue", "least to greatest"], ...timeLegend(sensor)],
    2,
  );
  const { x: xs, residual_m: metres, residual_deg: degrees } = sensor.keyframes;
  for (const [title, unit, factor, series] of [["Position", "mm", 1000, metres], ["Rotation", "deg", 1, degrees]]) {
    const floor = Math.max(1e-9, ...series.high) / 10 ** DECADES;
    const [low, mean, high] = [series.low, series.mean, series.high].map((one) =>
      mapValues(one, (value) => Math.log10(factor * Math.max(value, floor))),
    );
    const range = extent([...low, ...high], 2);
    const format = (tick) => (Math.abs(tick) > 3 ? `1e${tick}` : digits(10 ** tick));
    const y = { range, label: `residual (${unit})`, ticks: ticks(range, 4, 1), format };
    const chart = timeChart(addFigure(title), sensor, y);
    drawBand(chart, xs, low, high, "blue");
    drawLine(chart, xs, mean, mean, "blue thin");
    hoverTimes(chart, sensor, xs, (i) => {
      if (mean[i] === null) return ["a gap"];
      const [least, usual, most] = [series.low, series.mean, series.high].map((one) => factor * one[i]);
      return [`${digits(usual)} ${unit}`, least < most && `(${between(least, most)})`];
    });
  }
}
