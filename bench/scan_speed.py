"""The parts of speed.py that time lasers and lidars: odometry against KISS-ICP's own, and what overlap adds."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from bag_memory import peak_megabytes, write_mcap  # type: ignore[attr-defined]
from harness import Aim, Harness, Section, duration, error
from kiss_icp.config import KISSConfig  # type: ignore[import-untyped]
from kiss_icp.kiss_icp import KissICP  # type: ignore[import-untyped]
from made_rig import SIDE, TOP, Rig  # type: ignore[import-not-found]
from markdown_table import table
from poses import miss, tum  # type: ignore[import-not-found]
from scan_world import EPOCH_NS, World, in_order, pose, static  # type: ignore[import-not-found]

SECONDS = 600
RATE_HZ = 10


def timed(harness: Harness, *arguments: str | Path) -> tuple[float, Any]:
    os.environ["FASTCAL_PYTHON"] = sys.executable
    begin = time.perf_counter()
    output = subprocess.check_output([harness.build / "fastcal", *arguments, "--json"], stderr=subprocess.DEVNULL)
    return time.perf_counter() - begin, json.loads(output)


def kiss_icp_alone(clouds: list[Any], path: Path) -> float:
    """Writes the poses that it gives with its defaults, on one thread. The clouds are decoded beforehand."""
    config = KISSConfig()
    config.mapping.voxel_size, config.registration.max_num_threads = config.data.max_range / 100, 1
    odometry, poses, seconds = KissICP(config), [], 0.0
    for cloud in clouds:
        points = cloud.pose[:, :3].astype(float)
        begin = time.perf_counter()
        odometry.register_frame(points, np.array([]))
        seconds += time.perf_counter() - begin
        poses.append(odometry.last_pose)
    path.write_text(tum([cloud.stamp_ns / 1e9 for cloud in clouds], poses))
    return seconds


def there_and_back(messages: list[Any], seconds: int, repeats: int) -> Iterator[Any]:
    """The drive forwards, then backwards, and so on. Its sweeps must have no skew."""
    for lap in range(repeats):
        for message in messages[:: -1 if lap % 2 else 1]:
            since_ns = message.stamp_ns - EPOCH_NS
            into_ns = seconds * 10**9 - since_ns - 1 if lap % 2 else since_ns
            yield message._replace(stamp_ns=EPOCH_NS + lap * seconds * 10**9 + into_ns)


def scans(harness: Harness) -> Section:
    world, base, mount = World(1, SECONDS), pose(z=0.05), pose(0.25, -0.1, 0.8, 1, -2, 30)
    with tempfile.TemporaryDirectory() as folder:
        bag, laser, poses = Path(folder, "robot.mcap"), Path(folder, "laser.mcap"), Path(folder, "lidar.txt")
        clouds = [cloud._replace(pose=cloud.pose.astype(np.float32)) for cloud in world.clouds(base @ mount)]
        write_mcap(bag, in_order([static("base_footprint", "base_link", base)], world.wheels(base), clouds), "NONE")
        write_mcap(laser, world.scans(pose(z=0.3)))
        runs = {
            "FastCal, from the bag to the answer": timed(harness, "calibrate", f"{bag}:/odom", f"{bag}:/points"),
            "KISS-ICP alone, on every cloud": (
                kiss_icp_alone(clouds, poses),
                timed(harness, "calibrate", f"{bag}:/odom", poses)[1],
            ),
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
        Aim("KISS-ICP on every cloud over FastCal", seconds[1] / seconds[0], 8, True),
        Aim("FastCal's error over that from KISS-ICP's poses, at worst", max(errors[0] / errors[1]), 2),
        Aim("Matching a 2D scan, in % of its period", 100 * a_scan * RATE_HZ, 1),
    ]
    text = f"{table(['Clouds', 'Time', 'Error', 'Held'], rows)}\n\nA 2D scan of 360 beams takes {duration(a_scan)}."
    return Section("Ten minutes of scans", text, aims)


def overlap(harness: Harness) -> Section:
    """An online run leaves out the refinement too, so the difference is the most that overlap can have cost."""
    rigs = {
        "Two lasers, 120 s": Rig(1, 120).two_lasers(),
        "Two lidars, 60 s": Rig(1, 60).wheels().lidar("top", TOP, columns=360).lidar("side", SIDE, view=120),
    }
    rows, aims = [], []
    with tempfile.TemporaryDirectory() as folder:
        for name, rig in rigs.items():
            inputs = ["calibrate", *rig.write(Path(folder))]
            online, whole = (min(timed(harness, *inputs, *flags)[0] for _ in range(3)) for flags in (["--online"], []))
            with harness.on_all_cores():
                side_by_side = min(timed(harness, *inputs)[0] for _ in range(3))
            rows.append([name, duration(online), duration(whole), duration(side_by_side)])
            aims.append(Aim(f"{name}: what overlap adds, in %", 100 * (whole / online - 1), 30))

        world, bag = World(1, 60), Path(folder, "hour.mcap")
        lidars = (
            [one._replace(topic=f"/{name}", pose=one.pose[:, :3]) for one in world.clouds(mount, name, 24, 240)]
            for name, mount in (("top", TOP), ("side", SIDE))
        )
        minute = in_order(world.wheels(pose()), world.scans(pose(z=0.3)), *lidars)
        write_mcap(bag, there_and_back(minute, 60, 60), "NONE")
        with harness.on_all_cores():
            peak = peak_megabytes([str(harness.build / "fastcal"), "calibrate", str(bag)])
    aims.append(Aim("An hour of two lidars and a laser, peak in MB", peak, 300))
    times = table(["Rig", "Pairs, online", "Whole rig", "Whole rig, all cores"], rows)
    return Section("Overlap", f"{times}\n\nAn hour of two lidars and a laser peaks at {peak:.0f} MB.", aims)
