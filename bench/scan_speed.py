"""The part of speed.py that times scans: informative clouds against all clouds, and the 2D matcher."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from bag_memory import write_mcap  # type: ignore[attr-defined]
from harness import Aim, Harness, Section, duration, error
from markdown_table import table
from poses import miss  # type: ignore[import-not-found]
from scan_world import World, in_order, pose, static  # type: ignore[import-not-found]

SECONDS = 600
RATE_HZ = 10


def timed(harness: Harness, *arguments: str | Path) -> tuple[float, Any]:
    begin = time.perf_counter()
    output = subprocess.check_output(
        [harness.build / "fastcal", *arguments, "--json"],
        env={**os.environ, "FASTCAL_PYTHON": sys.executable},
        stderr=subprocess.DEVNULL,
    )
    return time.perf_counter() - begin, json.loads(output)


def scans(harness: Harness) -> Section:
    world, base, mount = World(1, SECONDS), pose(z=0.05), pose(0.25, -0.1, 0.8, 1, -2, 30)
    with tempfile.TemporaryDirectory() as folder:
        bag, wheels, laser = (Path(folder, f"{name}.mcap") for name in ("robot", "wheels", "laser"))
        odometry = [static("base_footprint", "base_link", base), *world.wheels(base)]
        write_mcap(bag, in_order(odometry, world.clouds(base @ mount)), compression="NONE")
        write_mcap(wheels, odometry)
        write_mcap(laser, world.scans(pose(z=0.3)))
        # Poses that are in another bag choose no clouds.
        runs = {
            name: timed(harness, "calibrate", f"{reference}:/odom", f"{bag}:/points")
            for name, reference in (("Informative clouds", bag), ("Every cloud", wheels))
        }
        a_scan = min(timed(harness, "inspect", f"{laser}:/scan")[0] for _ in range(3)) / (SECONDS * RATE_HZ)

    seconds = [seconds for seconds, _ in runs.values()]
    sensors = [result["sensors"][0] for _, result in runs.values()]
    errors = np.array([miss(sensor, mount) for sensor in sensors])
    rows = (
        [
            name,
            duration(seconds[i]),
            error({"error_mm": 1000 * errors[i, 0], "error_deg": errors[i, 1]}),
            len(sensors[i]["held"]),
        ]
        for i, name in enumerate(runs)
    )
    aims = [
        Aim("Registering every cloud over registering the informative ones", seconds[1] / seconds[0], 3, True),
        Aim("The error from those clouds over that from every cloud, at worst", max(errors[0] / errors[1]), 2),
        Aim("Matching a 2D scan, in % of its period", 100 * a_scan * RATE_HZ, 1),
    ]
    text = f"{table(['Clouds', 'Time', 'Error', 'Held'], rows)}\n\nA 2D scan of 360 beams takes {duration(a_scan)}."
    return Section("Ten minutes of scans", text, aims)
