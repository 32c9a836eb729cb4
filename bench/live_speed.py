"""The part of speed.py that feeds a live calibrator, and gives the share of one core that each kind of sensor takes."""

import importlib
import resource
import sys
from collections.abc import Callable
from typing import Any

import bag_memory  # noqa: F401  It puts the tests' helpers on the path.
from bag_writers import CAMERA_INFO, IMU, ODOMETRY, serialize  # type: ignore[import-not-found]
from harness import Aim, Harness, Section, rounded
from made_camera import Lens, add_camera  # type: ignore[import-not-found]
from made_rig import FRONT, TOP, Rig  # type: ignore[import-not-found]
from markdown_table import table
from scan_world import in_order  # type: ignore[import-not-found]

SECONDS = 60
LENS = Lens(640, 480, 420.0)
BASELINE = 0.12


def processor_seconds() -> float:
    """With that of children that have ended, such as KISS-ICP's process."""
    usages = (resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def lenses_of(fastcal: Any, kind: str) -> list[Any]:
    (focal, _, x), (_, _, y), _ = LENS.matrix
    beside = fastcal.Pose([BASELINE, 0, 0], [0, 0, 0, 1])
    others: dict[str, list[dict[str, Any]]] = {"stereo": [{"T_sensor_camera": beside}], "depth": [{"is_depth": True}]}
    return [
        fastcal.CameraLens(LENS.width, LENS.height, [focal, focal, x, y], **more)
        for more in [{}, *others.get(kind, [])]
    ]


def share_of_a_core(fastcal: Any, rig: Any, kind: str) -> tuple[float, str]:
    """And the sensor's status. Frames arrive as the node gets them, in CDR."""
    messages = [one for one in in_order(rig.messages) if one.type != CAMERA_INFO]
    payloads = [one.pose if one.type in (ODOMETRY, IMU) else serialize(one, "cdr") for one in messages]
    begin = processor_seconds()
    calibrator = fastcal.Calibrator("wheels", drop_frames=False)
    calibrator.add_sensor("sensor")
    if kind in ("monocular", "stereo", "depth"):
        calibrator.set_camera("sensor", *lenses_of(fastcal, kind))
    for message, payload in zip(messages, payloads, strict=True):
        if message.type == ODOMETRY:
            calibrator.add_pose("wheels" if message.topic == "/odom" else "sensor", message.stamp_ns, payload)
        elif message.type == IMU:
            calibrator.add_imu("sensor", message.stamp_ns, payload[:3], payload[3:])
        else:
            is_second = "right" in message.topic or "depth" in message.topic
            calibrator.add_message("sensor", message.type, payload, is_second)
    calibrator.flush()
    status = str(calibrator.estimate("sensor").status)
    del calibrator
    return (processor_seconds() - begin) / SECONDS, status


def live(harness: Harness) -> Section:
    sys.path.insert(0, str(harness.build / "python"))
    fastcal = importlib.import_module("fastcal")
    sensors: dict[str, tuple[str, Callable[..., object]]] = {
        "odometry": ("Odometry, 10 Hz", lambda rig: (rig.mount("vio", TOP), rig.odometry_of("vio", "/vio"))),
        "imu": ("IMU, 100 Hz", lambda rig: rig.imu("imu", TOP)),
        "laser": ("Laser, 300 beams at 10 Hz", lambda rig: rig.laser("laser", FRONT)),
        "lidar": ("Lidar, 32 by 512 at 10 Hz", lambda rig: rig.lidar("lidar", TOP, rings=32, columns=512)),
        **{
            kind: (
                f"{kind.capitalize()} camera, 640 by 480 at 10 Hz",
                lambda rig, kind=kind: add_camera(rig, kind=kind, lens=LENS, baseline=BASELINE),
            )
            for kind in ("monocular", "stereo", "depth")
        },
    }
    rows, shares = [], []
    for kind, (label, add_to) in sensors.items():
        rig = Rig(1, SECONDS).wheels()
        add_to(rig)
        share, status = share_of_a_core(fastcal, rig, kind)
        rows.append([label, f"{rounded(100 * share)}%", f"`{status}`"])
        shares.append(share)
    aim = Aim("The dearest live sensor, in % of one core", 100 * max(shares), 100)
    return Section(
        "Live sensors", table(["Sensor, with the wheels", "Share of one core", "After a minute"], rows), [aim]
    )
