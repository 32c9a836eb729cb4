
// Puts the page together.

const OPEN_SENSORS = 3; // On a larger rig, the other sensors' plots wait until they are unfolded or printed.

const data = JSON.parse(document.getElementById("data").textContent);
const plots = document.getElementById("plots");
const rig = element(plots, "div");
const folds = data.sensors.filter(({ kind }) => kind !== "stations").map((sensor, index) => {
  const fold = element(plots, "details", "sensor-plots");
  const summary = element(fold, "summary", "", `Plots for ${sensor.name} `);
  if (!sensor.usable) element(summary, "span", "status bad", "do not use");
  fold.open = index < OPEN_SENSORS || !sensor.usable;
  fold.addEventListener("toggle", draw);
  return { sensor, fold, body: element(fold, "div") };
});

/** Calls `fill` unless `parent` is already drawn for the page's width. */
function fillOnce(parent, fill) {
  if (parent.dataset.width === String(plots.clientWidth)) return;
  parent.dataset.width = plots.clientWidth;
  parent.replaceChildren();
  fill();
}

function draw() {
  const { scrollX, scrollY } = window;
  const overlaps = document.getElementById("overlaps");
  fillOnce(overlaps, () => {
    data.overlaps.forEach((overlap) => overlapPlots(overlaps, overlap));
    data.pictures.forEach((picture) => cameraPlots(overlaps, picture));
  });
  if (data.sensors.some(({ usable }) => usable)) fillOnce(rig, () => rigPlots(rig, data));
  for (const { sensor, body } of folds.filter(({ fold }) => fold.open)) {
    fillOnce(body, () => {
      if (sensor.route.x.length < 2) return element(body, "p", "", "There was no shared motion to plot.");
      if (sensor.kind === "pose") trajectoryPlots(body, sensor, data.reference);
      else if (sensor.kind === "imu" || sensor.kind === "position") routePlot(body, sensor);
      parameterPlots(body, sensor, data.reference);
      observabilityPlots(body, sensor, data.reference);
      entropyPlots(body, sensor, data.max_entropy);
      residualPlots(body, sensor);
    });
  }
  scrollTo(scrollX, scrollY); // The page was shorter for a moment.
}

for (const note of document.querySelectorAll("[data-time]")) note.textContent = dateOf(Number(note.dataset.time));

for (const text of document.querySelectorAll("#exports pre")) {
  const button = element(text.parentNode, "button", "", "Copy");
  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(text.textContent);
      button.textContent = "Copied";
    } catch {
      getSelection().selectAllChildren(text);
      button.textContent = "Selected";
    }
    setTimeout(() => (button.textContent = "Copy"), 2000);
  });
}

addEventListener("resize", draw);
addEventListener("beforeprint", () => {
  const closed = document.querySelectorAll("details:not([open])");
  for (const details of closed) details.open = true;
  addEventListener("afterprint", () => closed.forEach((details) => (details.open = false)), { once: true });
  draw();
});
draw();
