"""Simulated robots with two lasers and an IMU, or with two lidars, each solved as a whole from its bag."""

from __future__ import annotations

import json
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import fastcal
import numpy as np
from recordings import print_table

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tests" / "python"))

from made_rig import SIDE, TOP, Rig, normalised_error  # type: ignore[import-not-found]
from scan_world import pose  # type: ignore[import-not-found]

RIGS = 30
#: The frame that each is judged in, and its own.
ROWS = {
    "A laser in the base": ("base_footprint", "front"),
    "The other laser in the base": ("base_footprint", "rear"),
    "One laser in the other": ("front", "rear"),
    "The IMU in the base": ("base_footprint", "imu"),
    "A lidar in the base": ("base_footprint", "top"),
    "A narrow lidar in the other": ("top", "side"),
}


def errors_of(seed: int) -> list[list[float]]:
    """For each row: millimetres, degrees, and the normalised error."""
    random = np.random.default_rng(seed)
    faults = {"distance": random.uniform(0.96, 1.04), "turn": random.uniform(0.95, 1.1), "veer": random.normal(0, 0.01)}
    lasers = Rig(seed, 90, **faults).two_lasers().imu("imu", pose(0.1, -0.1, 0.2))
    lidars = Rig(seed, 45, **faults).wheels().lidar("top", TOP, columns=300).lidar("side", SIDE, view=70, columns=70)
    rows = []
    for rig, names in ((lasers, list(ROWS)[:4]), (lidars, list(ROWS)[4:])):
        with tempfile.TemporaryDirectory() as folder:
            bag = rig.write(Path(folder))[0]
            whole = json.loads(fastcal.calibrate(bag, threads=1).to_json())
            for a, b in (ROWS[name] for name in names):
                result = whole
                if a != whole["reference"]:  # Its covariance comes with that sensor as the reference.
                    topic = "scan" if rig is lasers else "points"
                    inputs = f"{bag}:/{a}/{topic}", f"{bag}:/{b}/{topic}", f"{bag}:/odom"
                    result = json.loads(fastcal.calibrate(*inputs, threads=1).to_json())
                sensor = next(one for one in result["sensors"] if one["name"] == b)
                metres, degrees = rig.miss_between(whole, a, b)
                rows.append([1000 * metres, degrees, normalised_error(sensor, rig.errors_of(result)[b])])
    return rows


def print_errors(heading: str, names: list[str], runs: list[list[list[float]]]) -> None:
    """Each run has a row for each name, as `errors_of` gives them."""
    median, worst, mean = np.median(runs, axis=0), np.max(runs, axis=0), np.mean(runs, axis=0)
    print_table(
        [heading, "Median error", "Worst", "Normalised error"],
        [
            [name, *(f"{mm:.1f} mm, {deg:.3f}°" for mm, deg, _ in (median[i], worst[i])), f"{mean[i, 2]:.2f}"]
            for i, name in enumerate(names)
        ],
    )


def main() -> None:
    with ProcessPoolExecutor() as pool:
        print_errors("Mount", list(ROWS), list(pool.map(errors_of, range(100, 100 + RIGS))))


if __name__ == "__main__":
    main()
