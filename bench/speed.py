"""Measures FastCal's speed and memory against its aims, and prints the results of docs/speed.md."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from harness import Harness, Record, drive_table, duration, error, grouped, parser_for, rounded
from markdown_table import table

REPEATS = 7
HOURS = 4
# Time that grows linearly has a ratio of 1 to its input. This much is left for caches and for noise.
LINEAR_SLACK = 1.25


@dataclass
class Aim:
    what: str
    measured: float
    limit: float
    at_least: bool = False

    def row(self) -> list[str]:
        met = self.measured >= self.limit if self.at_least else self.measured <= self.limit
        aim = f"{'≥' if self.at_least else '≤'} {rounded(self.limit)}"
        return [self.what, rounded(self.measured), aim, "met" if met else "**missed**"]


@dataclass
class Section:
    title: str
    text: str
    aims: list[Aim]


def median_of(records: list[Record], key: str) -> float:
    """A method that gave no number was infinitely wrong."""
    return float(np.median([np.inf if record[key] is None else record[key] for record in records]))


def baseline(harness: Harness) -> Section:
    records = harness.measure("baseline")
    seconds = {record["kind"]: record["seconds"] for record in records}
    aim = Aim("Tightly coupled time over the online estimator's", seconds["rolling"] / seconds["default"], 1000, True)
    return Section(f"A drive of {records[0]['drive_s']:.0f} s", drive_table(records), [aim])


def batch(harness: Harness) -> Section:
    ours, spans, consecutive, *opencv = harness.measure("batch")
    methods = {
        "FastCal's `calibrate`": ours,
        f"Ceres, the refinement's {spans['motions']:,.0f} motions": spans,
        f"Ceres, the {consecutive['motions']:,.0f} consecutive motions only": consecutive,
        **{f"OpenCV, {record['method']}": record for record in opencv},
    }
    rows = (
        [name, duration(record["seconds"]), rounded(record["seconds"] / ours["seconds"]), error(record)]
        for name, record in methods.items()
    )
    fastest = min(record["seconds"] for record in opencv)
    aims = [
        Aim("OpenCV's fastest method over `calibrate`", fastest / ours["seconds"], 300, True),
        Aim("Ceres on the same motions over `calibrate`", spans["seconds"] / ours["seconds"], 10, True),
    ]
    return Section("1,000 poses", table(["Method", "Time", "Times FastCal's", "Error"], rows), aims)


def arms(harness: Harness) -> Section:
    rows, aims = [], []
    for (stations, bad), records in grouped(harness.measure("arms"), lambda one: (one["stations"], one["bad"])).items():
        methods = grouped(records, lambda one: one["method"])
        ours = methods.pop("FastCal")
        mine = {key: median_of(ours, key) for key in ("error_mm", "error_deg")}
        best = {key: min(median_of(runs, key) for runs in methods.values()) for key in mine}
        normalised = [run["normalised"] for run in ours if run["normalised"] is not None]
        named = sum(run["named_right"] for run in ours)
        rows.append(
            [
                f"{stations:.0f}",
                f"{bad:.0f}",
                error(mine),
                error(best),
                f"{np.mean(normalised):.2f}",
                named,
                len(ours) - len(normalised),
            ]
        )
        aims.append(max(mine[key] / best[key] for key in mine))
    header = [
        "Stations",
        "Bad",
        "FastCal",
        "OpenCV's best",
        "Normalised error",
        "Right stations left out",
        "With a direction held",
    ]
    aim = Aim("Median error on arms over that of OpenCV's best method, at worst", max(aims), 1)
    return Section(f"{len(ours)} simulated arms", table(header, rows), [aim])


def kernel(harness: Harness) -> Section:
    (record,) = harness.measure("kernel")
    rows = [["Plain Eigen", duration(record["plain"])], ["Vectorised", duration(record["vectorised"])]]
    aim = Aim("Plain Eigen kernel over the vectorised one", record["plain"] / record["vectorised"], 5, True)
    return Section("Residuals, weights and normal equations", table(["Kernel", "A motion"], rows), [aim])


def write_recording(harness: Harness, folder: str, hours: int) -> list[Path]:
    simulate = ["simulate", "warehouse", "--duration", str(3600 * hours), "--out", folder]
    subprocess.run([harness.build / "fastcal", *simulate], check=True, stdout=subprocess.DEVNULL)
    return [Path(folder, name) for name in ("front.txt", "rear.txt")]


def run_calibrate(harness: Harness, *arguments: str | Path) -> tuple[float, float]:
    """The command's CPU seconds and peak megabytes. A child of Python itself would start with Python's peak."""
    command: list[str | Path] = ["time", "--format=%M", harness.build / "fastcal", "calibrate", *arguments]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as child:
        assert child.stderr is not None
        messages = child.stderr.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"fastcal calibrate failed:\n{messages}")
    return usage.ru_utime + usage.ru_stime, int(messages.split()[-1]) * 1024 / 1e6


def loadtxt_seconds(files: list[Path]) -> float:
    begin = time.process_time()
    for file in files:
        np.loadtxt(file)
    return time.process_time() - begin


def process(harness: Harness) -> Section:
    with tempfile.TemporaryDirectory() as folder:
        files = write_recording(harness, folder, HOURS)
        (parsing,) = harness.measure("parsing", *files)
        rounds = [
            (run_calibrate(harness, "--online", *files)[0], run_calibrate(harness, *files)[0], loadtxt_seconds(files))
            for _ in range(REPEATS)
        ]
    online, refined, loadtxt = map(min, zip(*rounds, strict=True))
    times = {
        "`fastcal calibrate --online`": online,
        "`fastcal calibrate`": refined,
        f"`numpy.loadtxt` {np.__version__}": loadtxt,
        "FastCal's reader alone": parsing["reader"],
        "Parsing alone, by `std::from_chars`": parsing["from_chars"],
    }
    rows = (
        [name, duration(seconds), duration(seconds / parsing["lines"]), rounded(seconds / parsing["from_chars"])]
        for name, seconds in times.items()
    )
    aims = [
        Aim("`fastcal calibrate --online` over `numpy.loadtxt`", online / loadtxt, 1),
        Aim("`fastcal calibrate` over `numpy.loadtxt`", refined / loadtxt, 4),
    ]
    title = f"{HOURS} hours of text, {parsing['lines']:,.0f} lines"
    return Section(title, table(["Work", "Time", "A line", "Times parsing alone"], rows), aims)


def memory(harness: Harness) -> Section:
    with tempfile.TemporaryDirectory() as short, tempfile.TemporaryDirectory() as long:
        recordings = write_recording(harness, short, HOURS), write_recording(harness, long, 10 * HOURS)
        rounds = [[run_calibrate(harness, "--online", *files) for files in recordings] for _ in range(3)]
    seconds = np.min(rounds, axis=0)[:, 0]
    peak = np.max(rounds, axis=0)[:, 1]
    rows = ([f"{hours} h", duration(seconds[i]), f"{peak[i]:.1f} MB"] for i, hours in enumerate((HOURS, 10 * HOURS)))
    aims = [
        Aim("Peak memory of `--online`, in MB", max(peak), 30),
        Aim("Its memory on ten times the input, over that on one", peak[1] / peak[0], 1.05),
        Aim("Its time on ten times the input, over that on one", seconds[1] / seconds[0], 10 * LINEAR_SLACK),
    ]
    return Section("Streaming with `--online`", table(["Input", "Time", "Peak memory"], rows), aims)


def latency(harness: Harness) -> Section:
    *records, yardstick = harness.measure("latency")
    columns = {
        "Median": "median",
        "99.99%": "tail",
        "99.99%, interruptions included": "tail_of_one_run",
        "Longest": "longest",
        "Longest in start-up": "longest_in_start_up",
    }
    rows = ([f"`{record['scenario']}`", *(duration(record[key]) for key in columns.values())] for record in records)
    text = f"{table(['Scenario', *columns], rows)}\n\nParsing 1,000 lines takes {duration(yardstick['seconds'])}."
    ratio = max(record["tail"] for record in records) / yardstick["seconds"]
    return Section("One `add_pose`", text, [Aim("99.99th percentile of `add_pose` over parsing 1,000 lines", ratio, 1)])


def sensors(harness: Harness) -> Section:
    records = harness.measure("sensors")
    each = [record["seconds"] / (record["sensors"] - 1) for record in records]
    rows = (
        [f"{record['sensors']:.0f}", duration(record["seconds"]), duration(seconds), f"{record['converged']:.0f}"]
        for record, seconds in zip(records, each, strict=True)
    )
    text = table(["Sensors", "Time", "For each but the reference", "Converged"], rows)
    aim = Aim("Time for each sensor in a rig of 16, over that in a rig of 2", each[-1] / each[0], LINEAR_SLACK)
    return Section("More sensors", text, [aim])


def deployment(harness: Harness) -> Section:
    first, last = harness.measure("deployment")
    each = [hour["seconds"] / hour["poses"] for hour in (first, last)]
    rows = (
        [name, duration(seconds), f"{hour['heap_bytes']:,.0f} bytes"]
        for name, hour, seconds in zip(("First", "Last"), (first, last), each, strict=True)
    )
    aims = [
        Aim("Time a pose after three weeks, over that in the first hour", each[1] / each[0], LINEAR_SLACK),
        Aim("Heap after three weeks, over that after one hour", last["heap_bytes"] / first["heap_bytes"], 1),
    ]
    return Section("Three weeks", table(["Hour of driving", "Time a pose", "Heap in use"], rows), aims)


PARTS: dict[str, Callable[[Harness], Section]] = {
    part.__name__: part for part in (baseline, batch, arms, kernel, process, memory, latency, sensors, deployment)
}


def main() -> None:
    arguments = parser_for(__doc__, PARTS).parse_args()
    harness = Harness(arguments.build)
    sections = []
    for name in arguments.parts:
        print(f"Measuring {name}", file=sys.stderr)
        sections.append(PARTS[name](harness))
    print(f"## Results\n\nFrom `make bench` on {harness.machine()}.\n")
    print(table(["Figure", "Measured", "Aim", ""], (aim.row() for section in sections for aim in section.aims)))
    for section in sections:
        print(f"\n### {section.title}\n\n{section.text}")


if __name__ == "__main__":
    main()
