"""Runs the paper's four experiments, draws their figures, and prints the tables of docs/experiments.md."""

from collections.abc import Callable
from pathlib import Path

import matplotlib
import numpy as np
from harness import (
    DRIVE_METHODS,
    Harness,
    Record,
    drive_table,
    duration,
    error,
    grouped,
    median_drives,
    parser_for,
    rounded,
)
from markdown_table import table
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image

BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#999999"
PRESETS = {"paper": "Paper preset", "default": "Default"}
AXES = ("x (right)", "y (down)", "z (forward)", "about x", "about y", "about z")


def stacked(records: list[Record], key: str) -> NDArray[np.float64]:
    """One row for each record, with NaN for null."""
    return np.array([record[key] for record in records], dtype=float)


def median_error(records: list[Record]) -> str:
    return error({key: np.median(stacked(records, key)) for key in ("error_mm", "error_deg")})


def timing(harness: Harness, figure: Figure) -> str:
    records = median_drives(harness.measure("baseline"))
    seconds = stacked(records, "seconds")
    figure.set_size_inches(7, 1.8)
    axes = figure.subplots()
    names = [DRIVE_METHODS[record["kind"]] for record in records]
    bars = axes.barh(names, seconds, log=True, color=[BLUE, BLUE, ORANGE, ORANGE])
    axes.bar_label(bars, [duration(each) for each in seconds], padding=3)
    axes.set(
        xlim=(seconds.min() / 4, seconds.max() * 5), xlabel=f"CPU seconds for {records[0]['drive_s']:.0f} s driven"
    )
    axes.invert_yaxis()
    return drive_table(records)


def admission(harness: Harness, figure: Figure) -> str:
    groups = grouped(harness.measure("admission"), lambda run: (run["preset"], run["keyframing"], run["rule"]))
    figure.set_size_inches(8, 3.2)
    panels = dict(zip(PRESETS, figure.subplots(1, 2), strict=True))
    rows = []
    for (preset, keyframing, rule), runs in groups.items():
        # An empty queue knows nothing.
        entropy = np.median(np.nan_to_num(stacked(runs, "entropy"), nan=np.inf), axis=0)
        style = {"color": ORANGE if rule == "greedy" else BLUE, "linestyle": "-" if keyframing == "on" else ":"}
        panels[preset].plot(entropy, label=f"{rule}, keyframing {keyframing}", **style)
        panels[preset].set(title=PRESETS[preset], xlabel="Seconds", ylabel="Queue entropy (nats)")
        solves = rounded(float(np.median(stacked(runs, "queue_solves"))))
        entropies = [f"{entropy[second]:.1f}" for second in (30, 60, -1)]
        rows.append([PRESETS[preset], keyframing, rule, solves, *entropies, median_error(runs)])
    panels["default"].legend()
    head = ["Options", "Keyframing", "Rule", "Queue solves", "Entropy at 30 s", "At 60 s", "At the end", "Error"]
    return table(head, rows)


def observability(harness: Harness, figure: Figure) -> str:
    groups = grouped(harness.measure("observability"), lambda run: run["preset"])
    figure.set_size_inches(8, 4.6)
    panels = figure.subplots(2, 2, sharex=True, sharey="row")
    rows = []
    for (preset, runs), (top, bottom) in zip(groups.items(), panels.T, strict=True):
        scores = np.median([[score or [0.0] * len(AXES) for score in run["scores"]] for run in runs], axis=0)
        height = stacked(runs, "height_m")
        top.plot(scores, label=AXES)
        top.set(title=PRESETS[preset])
        bottom.plot(height.T, color=BLUE, linewidth=0.6)
        bottom.set(xlabel="Seconds")
        farthest = np.nanmax(np.abs(height), axis=1)
        rows.append(
            [
                PRESETS[preset],
                " ".join(f"{score:.2f}" for score in scores[-1]),
                f"{np.count_nonzero(stacked(runs, 'held'))} of {len(runs)}",
                f"{np.median(np.abs(height[:, -1])):.3f} m",
                f"{np.median(farthest):.3f} m ({farthest.max():.3f} m)",
                median_error(runs),
            ]
        )
    panels[0, 0].set(ylabel="Observability")
    panels[1, 0].set(ylabel="Height less its guess (m)")
    panels[0, 1].legend(ncols=2, loc="center right")
    head = ["Options", "Scores: x y z, then about them", "Runs that hold a direction", "Height moved by the end"]
    return table([*head, "Farthest (worst run)", "Error in plane"], rows)


def rms_distance(run: Record, path: str, other: str) -> float:
    return float(np.sqrt(np.mean(np.sum(np.subtract(run[path], run[other]) ** 2, axis=1))))


def weeks(harness: Harness, figure: Figure) -> str:
    groups = grouped(harness.measure("weeks"), lambda run: run["week"])
    calibrations = {"offline": ("Offline calibration", ORANGE), "fastcal": ("FastCal", BLUE)}
    figure.set_size_inches(7, 5.2)
    panels = figure.subplots(2, len(groups), sharex=True, sharey=True)
    rows = []
    for (week, runs), column in zip(groups.items(), panels.T, strict=True):
        for axes, (path, (name, colour)) in zip(column, calibrations.items(), strict=True):
            axes.plot(*np.array(runs[0]["truth"]).T[:2], color=GREY, linewidth=3, alpha=0.5)
            axes.plot(*np.array(runs[0][path]).T[:2], color=colour, linewidth=1)
            axes.set(aspect="equal", title=f"Week {week:.0f}: {rms_distance(runs[0], path, 'truth'):.2f} m off")
            if week == 0:
                axes.set(ylabel=f"{name} (m)")
        pairs = ("offline", "truth"), ("fastcal", "truth"), ("exact", "truth")
        distances = [f"{np.median([rms_distance(run, *pair) for run in runs]):.2f} m" for pair in pairs]
        rows.append(
            [f"{week:.0f}", median_error([run["offline_error"] for run in runs]), median_error(runs), *distances]
        )
    head = ["Week", "Extrinsic error: offline", "FastCal", "Route error: offline", "FastCal", "True extrinsic"]
    return table(head, rows)


PARTS: dict[str, Callable[[Harness, Figure], str]] = {
    part.__name__: part for part in (timing, admission, observability, weeks)
}


def main() -> None:
    parser = parser_for(__doc__, PARTS)
    parser.add_argument("--images", type=Path, default=Path("build/experiments"), help="where the figures go")
    arguments = parser.parse_args()
    arguments.images.mkdir(parents=True, exist_ok=True)
    harness = Harness(arguments.build)
    matplotlib.rcParams.update({"font.size": 9, "axes.spines.top": False, "axes.spines.right": False})
    print(f"From `make experiments` on {harness.machine()}.")
    for name in arguments.parts:
        figure = Figure(layout="constrained")
        text = PARTS[name](harness, figure)
        image = arguments.images / f"{name}.png"
        figure.savefig(image, dpi=90)
        Image.open(image).convert("RGB").quantize(64).save(image, optimize=True)  # A third of the size.
        print(f"\n{image}\n\n{text}", flush=True)


if __name__ == "__main__":
    main()
