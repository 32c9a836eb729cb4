"""What the benchmarks share: running the measurements on one core, and wording their figures."""

import argparse
import json
import os
import platform
import re
import statistics
import subprocess
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from markdown_table import table

Record = dict[str, Any]


# Time that grows linearly has a ratio of 1 to its input. This much is left for caches and for noise.
LINEAR_SLACK = 1.25


@dataclass
class Aim:
    what: str
    measured: float
    limit: float
    at_least: bool = False

    def is_met(self) -> bool:
        return self.measured >= self.limit if self.at_least else self.measured <= self.limit


@dataclass
class Section:
    title: str
    text: str
    aims: list[Aim]


class Harness:
    def __init__(self, build: Path) -> None:
        self.build = build
        self.all_cores = os.sched_getaffinity(0)
        # Children inherit the core. Ceres' sparse solver would start threads through OpenMP and BLAS.
        os.sched_setaffinity(0, {max(self.all_cores)})
        os.environ.update(OMP_THREAD_LIMIT="1", OPENBLAS_NUM_THREADS="1")

    def measure(self, *arguments: str | Path) -> list[Record]:
        output = subprocess.check_output([self.build / "bench" / "fastcal_measure", *arguments], text=True)
        return [json.loads(line) for line in output.splitlines()]

    @contextmanager
    def on_all_cores(self) -> Iterator[None]:
        os.sched_setaffinity(0, self.all_cores)
        try:
            yield
        finally:
            os.sched_setaffinity(0, {max(self.all_cores)})

    def machine(self) -> str:
        (build,) = self.measure("build")
        model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
        return (
            f"{len(self.all_cores)} cores of {model[1] if model else platform.machine()} "
            f"(Highway target {build['vectors']}), "
            f"compiler {build['compiler']}, Ceres {build['ceres']}, OpenCV {build['opencv']}"
        )


def parser_for(description: str | None, parts: Iterable[str]) -> argparse.ArgumentParser:
    names = list(parts)

    def part(name: str) -> str:
        if name not in names:
            raise argparse.ArgumentTypeError(f"there is no part '{name}'; the parts are {', '.join(names)}")
        return name

    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--build", type=Path, default=Path("build"), help="a build folder with FASTCAL_BENCH on")
    parser.add_argument("parts", nargs="*", type=part, default=names, help=f"any of {', '.join(names)}; default all")
    return parser


def grouped(records: Iterable[Record], key: Callable[[Record], Any]) -> dict[Any, list[Record]]:
    groups: dict[Any, list[Record]] = {}
    for record in records:
        groups.setdefault(key(record), []).append(record)
    return groups


def rounded(value: float) -> str:
    """Three significant digits, with no exponent."""
    return f"{float(f'{value:.3g}'):,.10g}"


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size:
            return f"{rounded(seconds / size)} {unit}"
    return f"{rounded(seconds * 1e9)} ns"


def error(record: Record) -> str:
    return f"{record['error_mm']:.1f} mm, {record['error_deg']:.3f}°"


DRIVE_METHODS = {
    "default": "FastCal",
    "paper": "FastCal, paper preset",
    "rolling": "Tightly coupled",
    "disjoint": "Tightly coupled, disjoint windows only",
}


def median_drives(records: list[Record]) -> list[Record]:
    """Of the `baseline` measurement: for each method, the medians over its drives, and its worst errors."""
    return [
        {key: kind if key == "kind" else statistics.median(run[key] for run in runs) for key in runs[0]}
        | {"worst": {key: max(run[key] for run in runs) for key in ("error_mm", "error_deg")}, "drives": len(runs)}
        for kind, runs in grouped(records, lambda record: record["kind"]).items()
    ]


def drive_table(records: list[Record]) -> str:
    """For `median_drives`, whose first record is FastCal's."""
    return table(
        [
            "Method",
            "Time",
            "Times FastCal's",
            "Windows scored",
            "Queue solves",
            "Error in plane",
            "Worst",
            "Height error",
        ],
        (
            [
                DRIVE_METHODS[record["kind"]],
                duration(record["seconds"]),
                rounded(record["seconds"] / records[0]["seconds"]),
                f"{record['windows']:,.0f}",
                f"{record['queue_solves']:,.0f}",
                error(record),
                error(record["worst"]),
                f"{record['height_mm']:.0f} mm",
            ]
            for record in records
        ),
    )
