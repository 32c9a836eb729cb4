// Two sets of points that should lie on the same surfaces, before and after.

const CLOSE_UP_M = 1.5;

const pairsOf = ({ x, y }) => x.map((value, i) => [value, y[i]]);

/** Where the second set lies furthest from the first before, among the places where it lies on it after. */
function worstPlace({ before, after }) {
  const nearest = (points, [x, y]) => Math.min(...points.map(([u, v]) => Math.hypot(u - x, v - y)));
  const [mapBefore, laidBefore, mapAfter, laidAfter] = [...before.points, ...after.points].map(pairsOf);
  const candidates = laidAfter.filter((point, i) => i % 8 === 0 && nearest(mapAfter, point) < 0.1);
  const gap = ([x, y]) => {
    const near = laidBefore.filter(([u, v]) => Math.hypot(u - x, v - y) < CLOSE_UP_M / 2);
    return near.reduce((sum, point) => sum + Math.min(nearest(mapBefore, point), CLOSE_UP_M / 4), 0);
  };
  return candidates[best(candidates, (point) => -gap(point))] ?? laidAfter[0] ?? [0, 0];
}

function overlapPlots(parent, overlap) {
  const [first, second] = overlap.names;
  const addFigure = plotGroup(
    parent, "overlap", overlap.placed_by ? `The ${first}, and the ${second}` : `${second} laid on ${first}`,
    (overlap.placed_by ? `Each scan is placed by the odometry of ${overlap.placed_by}, which is mended too. ` : "") +
      "Seen from above, over one stretch. When all is right, each wall is one line. " +
      "The distance is the median over all stretches, and includes the sensors' noise.",
    [["dot blue", first], ["dot orange", second]], 2,
  );
  const all = overlap.after.points.flatMap(pairsOf);
  const middle = (k) => all.map((point) => point[k]).sort((a, b) => a - b).slice(0.01 * all.length, 0.99 * all.length);
  const whole = [0, 1].map((k) => extent(middle(k), CLOSE_UP_M));
  const close = worstPlace(overlap).map((value) => [value - CLOSE_UP_M / 2, value + CLOSE_UP_M / 2]);
  const sides = [[overlap.described ? "Before: as described" : "Before: by motion alone", overlap.before], ["After", overlap.after]];
  for (const ranges of [whole, close]) {
    for (const [title, { points, distance_m }] of sides) {
      const figure = ranges === whole ? addFigure(title, `${(1000 * distance_m).toFixed(0)} mm apart`) : addFigure(`${title}, close up`);
      const chart = new Chart(figure, 330, { range: ranges[0], label: "x (m)" }, { range: ranges[1], label: "y (m)" }, true);
      points.forEach((set, i) => chart.dots(pairsOf(set), `${ranges === whole ? "fine" : "small"} ${["blue", "orange"][i]}`));
      if (ranges === whole) chart.lines([[[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]].map(([i, j]) => [close[0][i], close[1][j]])], "thin");
    }
  }
}
