"""The public recordings of IMUs and antennas, and their published mounts."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import fastcal
import numpy as np
from recordings import difference, matrix_of, pair_text, pose_matrix, print_table, sizes

EUROC = [-0.02164, -0.064677, 0.009811, -0.002367, 0.010088, 0.70124, 0.71285]
KITTI = [1.102243, -0.319072, 0.746065, 0.506871, -0.495521, 0.500083, -0.497451]
LAID_OVER = [
    0.12,
    -0.05,
    0.08,
    0.3,
    -0.5,
    0.7,
    0.4,
]  # TUM-VI's poses are the IMU's own, which is also where a fit starts.
HUSKY = [0.0, 0.0, 0.0, 0.5, -0.5, -0.5, 0.5]
IDENTITY = [0.0, 0.0, 0.0, 1.0]


@dataclass
class Pair:
    name: str
    inputs: list[Any]
    published: list[float]
    vertical: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)

    def calibrate(self, online: bool) -> tuple[fastcal.Estimate, float, float]:
        """With its distance from the published mount, in metres and degrees."""
        estimate = fastcal.calibrate(*self.inputs, online=online, **self.settings).sensors[0]
        return estimate, *sizes(difference(matrix_of(estimate), pose_matrix(self.published)), self.vertical)


def pairs(folder: Path) -> Iterator[Pair]:
    for flight in ("euroc-MH03", "euroc-V102", "euroc-V202"):
        yield Pair(flight, [folder / f"imu/{flight}-{part}" for part in ("imu.csv", "camera.txt")], EUROC)
    for room in ("tumvi-room4", "tumvi-room6"):
        stamps, rows = fastcal.read_poses(folder / f"imu/{room}-mocap.txt")
        poses = np.array([pose_matrix(row) for row in rows]) @ pose_matrix(LAID_OVER)
        yield Pair(room, [folder / f"imu/{room}-imu.csv", (stamps, poses)], LAID_OVER)
    times = {"times": {"orb": folder / "kitti-00/times.txt"}}
    yield Pair("kitti-00-imu", [folder / "imu/kitti-00-imu.txt", folder / "kitti-00/orb.txt"], KITTI, "z", times)
    yield Pair(
        "husky",
        [f"{folder}/robots/husky.bag:{topic}" for topic in ("/husky_velocity_controller/odom", "/imu/data")],
        HUSKY,
        "z",
    )
    for flight in ("ntu-eee_03", "ntu-nya_01"):
        files = [folder / f"positions/{flight}-{part}.csv" for part in ("lidar", "prism")]
        yield Pair(flight, files, [-0.293656, -0.012288, -0.273095, *IDENTITY], "z")
    columns = {"columns": {"car-ins": "_ t lat lon alt _ _ _ roll pitch heading", "car-gnss": "t lat lon alt"}}
    files = [folder / "positions/car-ins.nav", folder / "positions/car-gnss.txt"]
    yield Pair("car-gnss", files, [-0.370, 0.008, 0.353, *IDENTITY], "z", columns)


def row_of(pair: Pair) -> list[object]:
    def text(metres: float, degrees: float) -> str:
        both = pair_text(metres, degrees).split(", ")
        return ", ".join(both[1:] if pair.name == "husky" else both[:1] if refined.kind == "position" else both)

    (refined, *error), (online, *online_error) = map(pair.calibrate, (False, True))
    variances = np.diag(refined.covariance)
    stated = text(*sizes(np.sqrt(variances), pair.vertical))
    offset = f"{1000 * refined.time_offset:.1f} ms" if abs(refined.time_offset) < 1 else f"{refined.time_offset:.3f} s"
    return [f"`{pair.name}`", text(*error), text(*online_error), stated, offset, len(refined.held), len(online.changes)]


if __name__ == "__main__":
    header = ["Recording", "Refined", "Online", "Stated sigma", "Offset", "Held", "Changes"]
    print_table(header, map(row_of, pairs(Path(sys.argv[1]).resolve())))
