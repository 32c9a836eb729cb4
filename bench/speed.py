"""Measures FastCal's speed and memory. Prints the results of docs/speed.md, and on standard error each aim."""

import sys
from collections.abc import Callable

import numpy as np
from camera_speed import cameras, from_images
from command_speed import bag, imu, memory, process
from harness import (
    LINEAR_SLACK,
    Aim,
    Harness,
    Record,
    Section,
    drive_table,
    duration,
    error,
    grouped,
    median_drives,
    parser_for,
    rounded,
)
from live_speed import live
from markdown_table import table
from scan_speed import overlap, scans


def median_of(records: list[Record], key: str) -> float:
    """A method that gave no number was infinitely wrong."""
    return float(np.median([np.inf if record[key] is None else record[key] for record in records]))


def baseline(harness: Harness) -> Section:
    records = median_drives(harness.measure("baseline"))
    seconds = {record["kind"]: record["seconds"] for record in records}
    aims = [
        Aim(
            "Tightly coupled time over the paper preset's, which scores the same windows",
            seconds["rolling"] / seconds["paper"],
            1000,
            True,
        ),
        Aim("Tightly coupled time over the default estimator's", seconds["rolling"] / seconds["default"], 1000, True),
    ]
    whole = from_images(harness, records[0]["drive_s"])
    text = (
        f"{drive_table(records)}\n\nFrom the images of such a drive to the answer, FastCal takes {duration(whole)}. "
        f"The tightly coupled method takes {rounded(seconds['rolling'] / whole)} times as long, before any work on "
        "images."
    )
    return Section(f"{records[0]['drives']} drives of {records[0]['drive_s']:.0f} s", text, aims)


def batch(harness: Harness) -> Section:
    ours, spans, consecutive, *opencv = harness.measure("batch")
    methods = {
        "FastCal's `calibrate`": ours,
        f"Ceres, the refinement's {spans['motions']:,.0f} motions": spans,
        f"Ceres, the {consecutive['motions']:,.0f} consecutive motions only": consecutive,
        **{f"OpenCV, {record['method']}, {record['poses']:,.0f} poses": record for record in opencv},
    }
    rows = (
        [name, duration(record["seconds"]), rounded(record["seconds"] / ours["seconds"]), error(record)]
        for name, record in methods.items()
    )
    aims = [
        Aim(
            "OpenCV's fastest right method on all poses over `calibrate`",
            opencv[-1]["seconds"] / ours["seconds"],
            300,
            True,
        ),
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
        "Left out just the bad ones",
        "With a direction held",
    ]
    aim = Aim("Median error on arms over that of OpenCV's best method, at worst", max(aims), 1)
    return Section(f"{len(ours)} simulated arms", table(header, rows), [aim])


def kernel(harness: Harness) -> Section:
    (record,) = harness.measure("kernel")
    rows = [["Plain Eigen", duration(record["plain"])], ["Vectorised", duration(record["vectorised"])]]
    aim = Aim("Plain Eigen kernel over the vectorised one", record["plain"] / record["vectorised"], 5, True)
    return Section("Residuals, weights and normal equations", table(["Kernel", "A motion"], rows), [aim])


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
    part.__name__: part
    for part in (
        baseline,
        batch,
        arms,
        kernel,
        process,
        memory,
        imu,
        bag,
        scans,
        overlap,
        cameras,
        live,
        latency,
        sensors,
        deployment,
    )
}


def main() -> None:
    arguments = parser_for(__doc__, PARTS).parse_args()
    harness = Harness(arguments.build)
    sections = []
    for name in arguments.parts:
        print(f"Measuring {name}", file=sys.stderr)
        sections.append(PARTS[name](harness))
    print(f"## Results\n\nFrom `make bench` on {harness.machine()}.")
    for section in sections:
        print(f"\n### {section.title}\n\n{section.text}")
    for aim in (aim for section in sections for aim in section.aims):
        verdict = "meets" if aim.is_met() else "is SHORT of"
        print(f"{aim.what}: {rounded(aim.measured)} {verdict} its aim of {rounded(aim.limit)}", file=sys.stderr)


if __name__ == "__main__":
    main()
