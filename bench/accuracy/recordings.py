"""Accuracy on public recordings, as Markdown tables. The argument is the folder that holds them."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import fastcal
import numpy as np
from markdown_table import table
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Recording = tuple[NDArray[np.int64], Floats]

KNOCK_DEG = 3.0
KNOCK_MOMENTS = (0.4, 0.5, 0.65)  # As shares of a recording.
KNOCK_DEADLINE_S = 20.0
ONLINE_FROM_S = 120.0  # Shorter recordings set no limit for the online estimator.
TANGO = [f"tango-triplet/{name}.csv" for name in ("caligula", "mars", "nero")]
CAR_RUNS = [(f"car/run{run}_ins.txt", f"car/run{run}_lidar.txt") for run in (1, 2)]
MORE_PAIRS = [
    *zip(TANGO, TANGO[1:] + TANGO[:1], strict=True),
    *CAR_RUNS,
    *((f"car/run{run}_{name}.txt", f"car/run{run}_mono.txt") for run in (1, 2) for name in ("ins", "lidar")),
    *((f"primesense/run{run}_vicon.csv", f"primesense/run{run}_camera.csv") for run in (1, 2)),
    *(("planar-2d/wheel.txt", f"planar-2d/{name}.txt") for name in ("laser", "camera")),
    *((f"openloris-{scene}/wheel.txt", f"openloris-{scene}/d400.txt") for scene in ("home", "corridor")),
]


def rotation_matrix(xyzw: Floats) -> Floats:
    x, y, z, w = xyzw / np.linalg.norm(xyzw)
    skew = np.array([[0.0, -z, y], [z, 0.0, -x], [-y, x, 0.0]])
    return np.asarray(np.eye(3) + 2.0 * w * skew + 2.0 * skew @ skew)


def pose_matrix(pose: Iterable[float]) -> Floats:
    numbers = np.array(list(pose))
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = rotation_matrix(numbers[3:]), numbers[:3]
    return matrix


def matrix_of(estimate: fastcal.Estimate) -> Floats:
    return pose_matrix([*estimate.translation, *estimate.quaternion_xyzw])


def difference(to: Floats, start: Floats) -> Floats:
    """The six-vector between two poses."""
    turn = to[:3, :3] @ start[:3, :3].T
    sine_axis = 0.5 * np.array([turn[2, 1] - turn[1, 2], turn[0, 2] - turn[2, 0], turn[1, 0] - turn[0, 1]])
    sine = max(float(np.linalg.norm(sine_axis)), 1e-300)
    return np.concatenate([to[:3, 3] - start[:3, 3], sine_axis / sine * np.arctan2(sine, 0.5 * (np.trace(turn) - 1.0))])


def sizes(error: Floats, vertical: str | None = None) -> tuple[float, float]:
    """Metres, leaving out the vertical, and degrees."""
    kept = [axis for axis in range(3) if "xyz"[axis] != vertical]
    return float(np.linalg.norm(error[kept])), float(np.degrees(np.linalg.norm(error[3:])))


@dataclass
class Data:
    folder: Path

    def cases(self) -> list[dict[str, Any]]:
        return list(json.loads((self.folder / "cases.json").read_text()))

    def calibrate(self, files: Iterable[str], times: str | None = None, online: bool = False) -> fastcal.Estimate:
        settings: dict[str, Any] = {"times": self.folder / times} if times else {}
        return fastcal.calibrate(*(self.folder / name for name in files), online=online, **settings).sensors[0]

    def read(self, name: str, times: str | None = None) -> Recording:
        stamps, poses = fastcal.read_poses(self.folder / name)
        if times:
            stamps = np.round(np.loadtxt(self.folder / times) * 1e9).astype(np.int64)
        return stamps, poses

    def pairs(self) -> Iterator[tuple[Recording, Recording]]:
        listed = [(case["files"], case.get("times")) for case in self.cases()]
        for (reference, sensor), times in [*listed, *((pair, None) for pair in MORE_PAIRS)]:
            yield self.read(reference, times), self.read(sensor, times)

    def case_error(self, case: dict[str, Any], online: bool) -> tuple[fastcal.Estimate, float, float]:
        estimate = self.calibrate(case["files"], case.get("times"), online)
        return estimate, *sizes(difference(matrix_of(estimate), pose_matrix(case["expected"])), case.get("vertical"))

    def duration_s(self, case: dict[str, Any]) -> float:
        stamps, _ = self.read(case["files"][1], case.get("times"))
        return float(stamps[-1] - stamps[0]) * 1e-9

    def tango_loop(self, online: bool = False) -> tuple[float, float, float]:
        """Metres, degrees and seconds by which the three pairs fail to compose to identity."""
        legs = [self.calibrate(pair, online=online) for pair in MORE_PAIRS[:3]]
        loop = np.linalg.multi_dot([matrix_of(leg) for leg in legs])
        return *sizes(difference(loop, np.eye(4))), abs(sum(leg.time_offset for leg in legs))

    def valimaki_medians(self, online: bool = False) -> tuple[float, float]:
        errors = []
        for run in sorted((self.folder / "valimaki-mixture").glob("run_*")):
            estimate = self.calibrate([str(run / "T_S1_W1.txt"), str(run / "T_S2_W2.txt")], online=online)
            errors.append(sizes(difference(matrix_of(estimate), pose_matrix(np.loadtxt(run / "T_S2_S1.txt")[1:]))))
        metres, degrees = np.median(errors, axis=0)
        return float(metres), float(degrees)

    def car_runs_apart(self, online: bool = False) -> tuple[float, float]:
        first, second = (matrix_of(self.calibrate(pair, online=online)) for pair in CAR_RUNS)
        return sizes(difference(first, second), "z")


def halves_apart(reference: Recording, sensor: Recording) -> Floats:
    """In standard deviations, for each axis that both halves of the recording estimate."""
    middle = len(sensor[0]) // 2
    halves = [
        fastcal.calibrate(reference, (sensor[0][part], sensor[1][part])).sensors[0]
        for part in (slice(None, middle), slice(middle, None))
    ]
    error = difference(matrix_of(halves[0]), matrix_of(halves[1]))
    shown = np.ones(6, dtype=bool)
    for half in halves:
        error -= half.held.T @ (half.held @ error)
        shown &= np.sum(half.held**2, axis=0) < 0.5
    if not shown.any() or any(half.status == "inconsistent" for half in halves):
        return np.array([np.inf])  # A half with no estimate counts as a disagreement.
    return np.asarray(np.abs(error[shown]) / np.sqrt(np.diag(halves[0].covariance + halves[1].covariance)[shown]))


def knock_delays(reference: Recording, sensor: Recording) -> list[float]:
    """Seconds until a turn of the sensor about each of its axes is flagged; infinite when it never is."""
    stamps, poses = sensor
    offset = fastcal.calibrate(reference, sensor, online=True).sensors[0].time_offset
    unknocked = np.array([pose_matrix(pose) for pose in poses])
    delays = []
    for share in KNOCK_MOMENTS:
        moment = stamps[0] + int(share * (stamps[-1] - stamps[0]))
        for axis in np.eye(3):
            half_angle = np.radians(KNOCK_DEG) / 2.0
            knock = pose_matrix([0.0, 0.0, 0.0, *(np.sin(half_angle) * axis), np.cos(half_angle)])
            matrices = unknocked.copy()
            matrices[stamps >= moment] @= knock
            changes = fastcal.calibrate(reference, (stamps, matrices), online=True).sensors[0].changes
            after = [change.detected_at - (moment * 1e-9 + offset) for change in changes]
            delays.append(min((delay for delay in after if delay > 0.0), default=np.inf))
    return delays


def print_table(header: list[str], rows: Iterable[Iterable[object]]) -> None:
    print(table(header, rows), end="\n\n")


def pair_text(metres: float, degrees: float) -> str:
    return f"{1000 * metres:.0f} mm, {degrees:.2f}°"


def case_row(data: Data, case: dict[str, Any]) -> list[object]:
    (refined, *refined_error), (online, *online_error) = (data.case_error(case, online) for online in (False, True))
    return [
        f"`{case['name']}`",
        f"{data.duration_s(case):.0f} s",
        pair_text(*refined_error),
        pair_text(*online_error),
        f"{1000 * refined.time_offset:.1f} ms",
        f"{refined.scale:.4g}",
        len(refined.held),
        len(online.changes),
    ]


def main(folder: Path) -> None:
    if not (folder / "cases.json").is_file():
        sys.exit(f"There are no public recordings in {folder}: docs/accuracy.md lists them.")
    data = Data(folder)
    header = ["Recording", "Length", "Refined", "Online", "Offset", "Scale", "Held", "Changes"]
    print_table(header, [case_row(data, case) for case in data.cases()])

    loops = [data.tango_loop(online) for online in (False, True)]
    print_table(
        ["Without a published answer per pair", "Refined", "Online"],
        [
            ["`tango-triplet`, loop error", *(f"{1e3 * m:.1f} mm, {d:.3f}°, {1e3 * s:.1f} ms" for m, d, s in loops)],
            [
                "`valimaki-mixture`, medians",
                *(f"{1e3 * m:.1f} mm, {d:.3f}°" for m, d in map(data.valimaki_medians, (False, True))),
            ],
            ["`car`, run against run", *(pair_text(*data.car_runs_apart(online)) for online in (False, True))],
        ],
    )

    apart = [halves_apart(*pair) for pair in data.pairs()]
    axes = np.concatenate(apart)
    print(f"Halves within 3 sigma: {np.sum(axes < 3.0)} of {len(axes)} axes; ", end="")
    print(f"on every axis in {sum(bool(np.all(each < 3.0)) for each in apart)} of {len(apart)} pairs.\n")

    rows = []
    for case in data.cases():
        delays = np.array(knock_delays(*(data.read(name, case.get("times")) for name in case["files"])))
        found = delays[np.isfinite(delays)]
        typical = f"{np.median(found):.0f} s" if len(found) else "-"
        rows.append([f"`{case['name']}`", np.sum(delays <= KNOCK_DEADLINE_S), len(found), typical])
    tries = 3 * len(KNOCK_MOMENTS)
    print_table(
        [
            f"{tries} knocks of {KNOCK_DEG:g}° on",
            f"Flagged in {KNOCK_DEADLINE_S:g} s",
            "Flagged at all",
            "Median delay",
        ],
        rows,
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
