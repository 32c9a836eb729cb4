"""Cameras from their images: rendered robots, the public recordings, and an arm's pictures against OpenCV."""

from __future__ import annotations

import json
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import fastcal
import numpy as np
from numpy.typing import NDArray
from recordings import print_table
from rigs import print_errors

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tests" / "python"))

from made_board import Arm  # type: ignore[import-not-found]
from made_camera import BARREL, FISHEYE, PLAIN, add_camera  # type: ignore[import-not-found]
from made_rig import Rig, difference, normalised_error  # type: ignore[import-not-found]
from poses import matrices, pose_of  # type: ignore[import-not-found]

ROBOTS, ARMS = 10, 20
CAMERAS = {"Stereo": ("stereo", PLAIN), "Depth, fisheye": ("depth", FISHEYE), "Monocular": ("monocular", BARREL)}
RECORDINGS = {
    "euroc-mh01": "imu>cam0",
    "tum-fr1-rpy": "marker>camera_color_optical_frame",
    "kitti-0005": "velodyne>camera_left_optical_frame",
}
#: By how much an arm misreports each station, in metres and degrees.
SLOPS = {"An exact arm": (0, 0), "0.05 mm, 0.005°": (5e-5, 0.005), "0.3 mm, 0.03°": (3e-4, 0.03)}


def calibrated(*inputs: Any, **settings: Any) -> Any:
    return json.loads(fastcal.calibrate(*inputs, threads=1, **settings).to_json())


def sizes(error: NDArray[np.float64]) -> list[float]:
    return [1000 * float(np.linalg.norm(error[:3])), float(np.degrees(np.linalg.norm(error[3:])))]


def of_robot(seed: int) -> list[list[float]]:
    rows = []
    for kind, lens in CAMERAS.values():
        rig = add_camera(Rig(seed, 45).wheels(), kind=kind, lens=lens)
        with tempfile.TemporaryDirectory() as folder:
            result = calibrated(rig.write(Path(folder))[0])
        (error,) = rig.errors_of(result).values()
        rows.append([*sizes(error), normalised_error(result["sensors"][0], error)])
    return rows


def of_arm(seed: int) -> list[dict[str, list[float]]]:
    rows = []
    for slop in SLOPS.values():
        arm = Arm(seed, slop=slop)
        with tempfile.TemporaryDirectory() as folder:
            hand, pictures, _, lens = arm.write(Path(folder))
            (sensor,) = calibrated(hand, pictures, intrinsics=lens, board="chessboard:9x6:0.025")["sensors"]
        mounts = {"FastCal": pose_of(sensor), **arm.by_opencv()}
        rows.append({name: sizes(difference(mount, arm.mount)) for name, mount in mounts.items()})
        rows[-1]["Normalised"] = [normalised_error(sensor, difference(pose_of(sensor), arm.mount))]
    return rows


def of_recording(folder: Path, name: str) -> list[str]:
    result, pair = calibrated(folder / name), RECORDINGS[name]
    poses = {result["reference"]: np.eye(4), **{sensor["name"]: pose_of(sensor) for sensor in result["sensors"]}}
    truth = matrices(json.loads((folder / f"{name}.json").read_text())[pair])[0]
    mm, degrees = sizes(difference(np.linalg.solve(*(poses[frame] for frame in pair.split(">"))), truth))
    return [f"`{name}`", f"{mm:.1f} mm, {degrees:.2f}°"]


def main() -> None:
    with ProcessPoolExecutor() as pool:
        arms = list(pool.map(of_arm, range(100, 100 + ARMS)))
        print_errors("Camera", list(CAMERAS), list(pool.map(of_robot, range(100, 100 + ROBOTS))))

    def cell(method: str, column: int) -> str:
        values = np.mean([arm[column][method] for arm in arms], axis=0)
        return f"{values[0]:.2f}" if len(values) == 1 else f"{values[0]:.3f} mm, {values[1]:.4f}°"

    print_table(["Method", *SLOPS], [[method, *(cell(method, i) for i in range(len(SLOPS)))] for method in arms[0][0]])
    if (folder := Path(sys.argv[1], "raw")).is_dir():
        print_table(["Recording", "From the published mount"], [of_recording(folder, name) for name in RECORDINGS])


if __name__ == "__main__":
    main()
