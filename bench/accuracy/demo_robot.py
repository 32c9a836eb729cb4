"""Errors on the robot of `fastcal simulate robot`, whose simulator shares no code with that of the tests."""

import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from markdown_table import table

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tests" / "python"))

from made_rig import difference, normalised_error  # type: ignore[import-not-found]
from poses import pose_of  # type: ignore[import-not-found]

SEEDS = range(1, 31)
FASTCAL = Path(__file__).resolve().parents[2] / "build" / "fastcal"


def errors_of(seed: int) -> dict[str, list[Any]]:
    """By sensor: millimetres, degrees, the normalised error, and whether it converged."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [FASTCAL, "simulate", "robot", "--seed", str(seed), "--out", folder], check=True, capture_output=True
        )
        done = subprocess.run(
            [FASTCAL, "calibrate", f"{folder}/robot.mcap", "--json"], check=False, capture_output=True
        )
        truths = {one["name"]: one for one in json.loads(Path(folder, "truth.json").read_text())["sensors"]}
    errors = {}
    for sensor in json.loads(done.stdout)["sensors"]:
        error, held = difference(pose_of(sensor), pose_of(truths[sensor["name"]])), np.reshape(sensor["held"], (-1, 6))
        metres, radians = np.linalg.norm((error - held.T @ (held @ error)).reshape(2, 3), axis=1)
        errors[sensor["name"]] = [
            1000 * metres,
            np.degrees(radians),
            normalised_error(sensor, error),
            sensor["status"] == "converged",
        ]
    return errors


def main() -> None:
    with ThreadPoolExecutor(2) as pool:
        runs = list(pool.map(errors_of, SEEDS))
    rows = []
    for name in runs[0]:
        values = np.array([run[name] for run in runs if name in run])
        sizes = (f"{mm:.1f} mm, {degrees:.3f}°" for mm, degrees in (np.median(values[:, :2], 0), values[:, :2].max(0)))
        rows.append([f"`{name}`", *sizes, f"{values[:, 2].mean():.2f}", f"{values[:, 3].sum():.0f}"])
    print(table(["Sensor", "Median error", "Worst", "Normalised error", f"Converged, of {len(SEEDS)}"], rows))


if __name__ == "__main__":
    main()
