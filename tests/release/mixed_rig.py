"""A rig with one sensor of each kind, and a robot's description, as release 5745ef5 took them. They must never change.

Run with that release's package, this file makes states/mixed.* and states/jointed.*, which are never made again.
"""

import gzip
import pickle
import tempfile
from pathlib import Path

import fastcal
import numpy as np
from rigs import CAMERA, EPOCH_S, LIDAR, REFERENCE, Rig, Sensor, compose, inverse, rotate, tumbling, write_tum

STATES = Path(__file__).with_name("states")
SAVED_AT_S = 60.0
MOUNTS = {"camera": CAMERA, "antenna": LIDAR, "attitude": CAMERA, "imu": LIDAR}
POSES = Rig({"camera": Sensor(CAMERA, scale=0.001), "antenna": Sensor(LIDAR), "attitude": Sensor(CAMERA)})
URDF = """<robot name="r"><link name="base"/><link name="camera"/>
  <joint name="mount" type="fixed"><parent link="base"/><child link="camera"/><origin xyz="0.3 -0.2 0.3"/></joint>
</robot>
"""


def imu(start_s, end_s):
    step = 0.01
    t = np.arange(round(start_s / step), round(end_s / step)) * step
    before, now, after = (compose(tumbling(t + shift), LIDAR) for shift in (-step, 0.0, step))
    rate = compose(inverse(before), after)[:, 3:6] / step
    force = (before + after - 2.0 * now)[:, :3] / step**2 + [0.0, 0.0, 9.80665]
    stamps = EPOCH_S * 10**9 + np.round(1e9 * t).astype(np.int64)
    return fastcal.Imu(stamps, rate + 0.002, rotate(inverse(now)[:, 3:], force))


def samples(start_s, end_s):
    found = POSES.poses(start_s, end_s)
    for name, part in (("antenna", slice(0, 3)), ("attitude", slice(3, 7))):
        found[name] = found[name][0], found[name][1][:, part]
    return {**found, "imu": imu(start_s, end_s)}


def calibrator():
    made = fastcal.Calibrator(REFERENCE, fastcal.Options(reference_unit_m=1.0))
    for name in MOUNTS:
        made.add_sensor(name, unit="mm" if name == "camera" else None)
    return made


def write_robot(folder):
    """base.txt, camera.txt in millimetres, and robot.urdf."""
    for name, recording in POSES.poses(0.0, 40.0).items():
        write_tum(folder / f"{name}.txt", recording)
    (folder / "robot.urdf").write_text(URDF)


def main():
    mixed = calibrator()
    mixed.add_poses(samples(0.0, SAVED_AT_S))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_robot(folder)
        files = [folder / "base.txt", folder / "camera.txt"]
        jointed = fastcal.calibrate(*files, unit={"camera": "mm"}, urdf=folder / "robot.urdf")
    for name, stored, result in (("mixed", mixed, mixed.result()), ("jointed", jointed, jointed)):
        (STATES / f"{name}.pickle.gz").write_bytes(gzip.compress(pickle.dumps(stored), mtime=0))
        (STATES / f"{name}.json").write_text(result.to_json())


if __name__ == "__main__":
    main()
