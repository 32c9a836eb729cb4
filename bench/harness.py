"""What speed.py and experiments.py share: running the measurements on one core, and wording their figures."""

import argparse
import json
import os
import platform
import re
import subprocess
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from markdown_table import table

Record = dict[str, Any]


class Harness:
    def __init__(self, build: Path) -> None:
        self.build = build
        # Children inherit the core. Ceres' sparse solver would start threads through OpenMP and BLAS.
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
        os.environ.update(OMP_THREAD_LIMIT="1", OPENBLAS_NUM_THREADS="1")

    def measure(self, *arguments: str | Path) -> list[Record]:
        output = subprocess.check_output([self.build / "bench" / "fastcal_measure", *arguments], text=True)
        return [json.loads(line) for line in output.splitlines()]

    def machine(self) -> str:
        (build,) = self.measure("build")
        model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
        return (
            f"one core of {model[1] if model else platform.machine()} (Highway target {build['vectors']}), "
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


def drive_table(records: list[Record]) -> str:
    """For the `baseline` measurement, whose first record is FastCal's."""
    return table(
        ["Method", "Time", "Times FastCal's", "Windows scored", "Queue solves", "Error in plane", "Height error"],
        (
            [
                DRIVE_METHODS[record["kind"]],
                duration(record["seconds"]),
                rounded(record["seconds"] / records[0]["seconds"]),
                f"{record['windows']:,.0f}",
                f"{record['queue_solves']:,.0f}",
                error(record),
                f"{record['height_mm']:.0f} mm",
            ]
            for record in records
        ),
    )
