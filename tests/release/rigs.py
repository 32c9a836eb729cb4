"""Rigs with a known truth, on analytic paths. The stored states go on from these poses, so they must never change."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import fastcal
import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Recording = tuple[NDArray[np.int64], Floats]

REFERENCE = "base"
EPOCH_S = 1_700_000_000
LENGTH_S = 300.0
JITTER_M, JITTER_RAD = 1e-3, 5e-4
DRIFT_M = 3e-4  # For each pose.
AWKWARD_COLUMNS = "qw qx qy qz x y z"


def turn(rotation_vectors: ArrayLike) -> Floats:
    """Quaternions, as x y z w."""
    vectors = np.asarray(rotation_vectors, np.float64)
    half = 0.5 * np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.concatenate([0.5 * np.sinc(half / np.pi) * vectors, np.cos(half)], axis=-1)


def pose(translation: ArrayLike, rotation_vector: ArrayLike) -> Floats:
    """x y z qx qy qz qw, or rows of them."""
    return np.concatenate([np.asarray(translation, np.float64), turn(rotation_vector)], axis=-1)


def rotate(quaternion: Floats, point: Floats) -> Floats:
    twice = 2.0 * np.cross(quaternion[..., :3], point)
    return np.asarray(point + quaternion[..., 3:] * twice + np.cross(quaternion[..., :3], twice))


def compose(a: Floats, b: Floats) -> Floats:
    u, s, v, t = a[..., 3:6], a[..., 6:], b[..., 3:6], b[..., 6:]
    translation = a[..., :3] + rotate(a[..., 3:], b[..., :3])
    return np.concatenate([translation, s * v + t * u + np.cross(u, v), s * t - np.sum(u * v, -1, keepdims=True)], -1)


def inverse(a: Floats) -> Floats:
    conjugate = a[..., 3:] * [-1.0, -1.0, -1.0, 1.0]
    return np.concatenate([-rotate(conjugate, a[..., :3]), conjugate], axis=-1)


def errors(translation: ArrayLike, quaternion_xyzw: ArrayLike, truth: Floats) -> tuple[float, float]:
    """Metres and degrees."""
    cosine = min(abs(float(np.asarray(quaternion_xyzw) @ truth[3:])), 1.0)
    return float(np.linalg.norm(np.asarray(translation) - truth[:3])), float(np.degrees(2.0 * np.arccos(cosine)))


def tumbling(t: Floats) -> Floats:
    translation = [3.0 * np.sin(0.3 * t), 2.0 * np.sin(0.47 * t), np.sin(0.23 * t) + 0.2 * np.sin(1.3 * t)]
    rotation = [0.6 * np.sin(0.9 * t), 0.6 * np.sin(0.71 * t + 1.0), 1.2 * np.sin(0.41 * t) + 0.2 * np.sin(1.7 * t)]
    return pose(np.transpose(translation), np.transpose(rotation))


def planar(t: Floats) -> Floats:
    translation = [3.0 * np.sin(0.3 * t), 2.0 * np.sin(0.47 * t), 0.0 * t]
    rotation = [0.0 * t, 0.0 * t, 1.2 * np.sin(0.41 * t) + 0.4 * np.sin(1.1 * t)]
    return pose(np.transpose(translation), np.transpose(rotation))


@dataclass(frozen=True)
class Sensor:
    mount: Floats
    rate_hz: float = 15.0
    time_offset: float = 0.0
    scale: float = 1.0
    knocked_at_s: float = np.inf
    keywords: dict[str, Any] = field(default_factory=dict)
    """For `add_sensor`."""

    def truth(self, t: ArrayLike) -> Floats:
        knocked = compose(self.mount, pose([0.04, -0.03, 0.02], [0.03, 0.04, -0.03]))
        return np.where(np.asarray(t)[..., None] >= self.knocked_at_s, knocked, self.mount)


@dataclass(frozen=True)
class Rig:
    sensors: dict[str, Sensor]
    saved_at_s: float = 60.0
    path: Callable[[Floats], Floats] = tumbling
    options: Callable[[], fastcal.Options] = fastcal.Options

    def calibrator(self) -> fastcal.Calibrator:
        calibrator = fastcal.Calibrator(REFERENCE, self.options())
        for name, sensor in self.sensors.items():
            calibrator.add_sensor(name, **sensor.keywords)
        return calibrator

    def poses(self, start_s: float, end_s: float) -> dict[str, Recording]:
        """A stretch of one fixed run, the reference first."""
        assert end_s <= LENGTH_S
        recordings = {}
        everything = {REFERENCE: Sensor(pose([0, 0, 0], [0, 0, 0]), rate_hz=20.0), **self.sensors}
        for seed, (name, sensor) in enumerate(everything.items()):
            random = np.random.RandomState(seed)  # NumPy keeps this generator's numbers the same for ever.
            t = 0.011 * seed + np.arange(int(LENGTH_S * sensor.rate_hz)) / sensor.rate_hz
            jitter = pose(random.normal(0.0, JITTER_M, (len(t), 3)), random.normal(0.0, JITTER_RAD, (len(t), 3)))
            own_world = pose(*random.normal(size=(2, 3)))
            rows = compose(own_world, compose(compose(self.path(t), sensor.truth(t)), jitter))
            rows[:, :3] += np.cumsum(random.normal(0.0, DRIFT_M, (len(t), 3)), axis=0)
            rows[:, :3] /= sensor.scale
            stamps = EPOCH_S * 10**9 + np.round(1e9 * (t - sensor.time_offset)).astype(np.int64)
            wanted = (start_s <= t) & (t < end_s)
            recordings[name] = stamps[wanted], rows[wanted]
        return recordings


CAMERA = pose([0.4, -0.2, 0.3], [0.3, -0.5, 1.1])
LIDAR = pose([-0.6, 0.1, 0.5], [-0.1, 0.2, 2.4])
NEAR_CAMERA = compose(CAMERA, pose([0.05, -0.04, 0.03], [0.03, 0.02, -0.04]))
CAMERA_BY_TAPE = compose(pose([0.05, -0.04, 0.0], [0.0, 0.0, 0.04]), CAMERA)  # Right in height.

STORED = {
    "knocked": Rig({"camera": Sensor(CAMERA, knocked_at_s=50.0), "lidar": Sensor(LIDAR, rate_hz=10.0)}, 110.0),
    "monocular": Rig({"camera": Sensor(CAMERA, time_offset=0.12, scale=3.7)}),
    "paper": Rig({"camera": Sensor(CAMERA, keywords={"guess": NEAR_CAMERA})}, options=fastcal.Options.paper),
    "starting": Rig({"camera": Sensor(CAMERA)}, 9.0),
    "pickled": Rig(
        {"camera": Sensor(CAMERA, keywords={"guess": CAMERA_BY_TAPE, "scale": 1.0, "memory_s": 200.0})},
        path=planar,
        options=lambda: fastcal.Options(queue_size=8, max_sigma_m=0.1),
    ),
}


def write_tum(path: Path, recording: Recording) -> Path:
    stamps, rows = recording
    np.savetxt(path, np.column_stack([1e-9 * stamps, rows]), fmt="%.6f")
    return path


def write_awkward(folder: Path, recording: Recording) -> tuple[Path, Path]:
    """Inverted poses in the columns of AWKWARD_COLUMNS, and their stamps in a second file."""
    stamps, rows = recording
    np.savetxt(folder / "awkward.txt", inverse(rows)[:, [6, 3, 4, 5, 0, 1, 2]], fmt="%.6f")
    np.savetxt(folder / "times.txt", 1e-9 * stamps, fmt="%.6f")
    return folder / "awkward.txt", folder / "times.txt"
