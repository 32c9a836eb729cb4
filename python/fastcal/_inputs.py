"""From what users pass for poses and stamps to the regular shapes that the compiled module takes."""

import os
import warnings
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._core import Error


@dataclass(frozen=True, eq=False)
class Imu:
    """An IMU's recording: N stamps, and Nx3 readings in its own axes, in rad/s and m/s². A gyro alone has no force."""

    stamps: ArrayLike
    angular_velocity: ArrayLike
    specific_force: ArrayLike | None = None


Path: TypeAlias = str | os.PathLike[str]
Poses: TypeAlias = Path | ArrayLike | tuple[ArrayLike, ArrayLike] | Imu
Samples: TypeAlias = tuple[NDArray[Any], NDArray[np.float64], str]
"""N stamps, N rows as the compiled module takes them, and their kind."""
Stamp: TypeAlias = "float | np.number[Any] | np.datetime64 | np.timedelta64"

# Stamps coarser than this spoil the clock offset. It takes a float32 only two hours to get there.
_COARSEST_STAMP_S = 1e-3
# No odometry runs at 100 kHz: integer stamps that are this close are in some other unit than nanoseconds.
_SHORTEST_PERIOD_NS = 10_000


def read_samples(path: Path, stacklevel: int) -> Samples:
    stamps, rows, kind, notes = _core.read_samples(path)
    for note in notes:
        warnings.warn(note, stacklevel=stacklevel + 1)
    return np.frombuffer(stamps, np.int64), np.frombuffer(rows, np.float64).reshape(-1, 7), kind


def read_poses(path: Path) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """Reads a file, `BAG:/topic` or `BAG:/tf:PARENT.CHILD` as the command does.

    Returns N stamps in nanoseconds and N rows of `x y z qx qy qz qw`. A row of NaN marks where tracking was lost.
    Positions alone come with the identity, and latitude and longitude as Earth-centred metres.
    Whatever had to be repaired or assumed is reported as a `UserWarning`.
    """
    stamps, rows, kind = read_samples(path, stacklevel=2)
    if kind in ("imu", "gyro"):
        raise Error(f"{os.fspath(path)} holds an IMU's samples, not poses; give its path to calibrate or add_poses")
    if kind == "position":
        rows[np.isfinite(rows[:, 0]), 3:] = (0.0, 0.0, 0.0, 1.0)
    return stamps, rows


def as_floats(values: object, what: str) -> NDArray[np.float64]:
    """A masked value becomes NaN."""
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(np.float64), np.nan)
    try:
        return np.asarray(values, np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise TypeError(f"{what} must be an array of numbers: {error}") from None


def as_pose(pose: object, what: str = "the pose") -> list[float]:
    values = as_floats(pose, what)
    if values.shape not in ((7,), (6,), (4, 4)):
        raise Error(f"{what} has shape {values.shape}; expected x y z qx qy qz qw, x y z roll pitch yaw, or 4x4")
    numbers: list[float] = values.ravel().tolist()
    return numbers


def _as_stamps(given: object, name: str) -> NDArray[Any]:
    """Float64 seconds, or int64 nanoseconds."""
    stamps = np.asarray(given)
    kind = stamps.dtype.kind
    if kind in "mM":
        return stamps.astype(f"{kind}8[ns]").astype(np.int64)
    if kind in "iu":
        if stamps.size and stamps.max() > np.iinfo(np.int64).max:
            raise Error(f"{name}: a stamp does not fit 64-bit nanoseconds")
        return np.asarray(stamps, np.int64, order="C")
    if kind != "f":
        raise TypeError(f"{name}: stamps must be float seconds or 64-bit integer nanoseconds, not {stamps.dtype}")
    if stamps.itemsize < 8:
        step = np.spacing(np.abs(stamps[np.isfinite(stamps)]).max(initial=0))
        if step > _COARSEST_STAMP_S:
            raise Error(f"{name}: as {stamps.dtype}, these stamps are rounded to {step:.3g} s; keep them in float64")
    return np.asarray(stamps, np.float64, order="C")


def as_stamp(stamp: Stamp, name: str) -> float:
    if type(stamp) is int or type(stamp) is float:
        return stamp
    converted: float = _as_stamps(stamp, name).item()
    return converted


def as_vector(values: object, size: int, what: str) -> list[float]:
    vector = as_floats(values, what)
    if vector.shape != (size,):
        raise Error(f"{what} has shape {vector.shape}; expected {size} numbers")
    numbers: list[float] = vector.tolist()
    return numbers


def _as_stamp_column(given: object, name: str) -> NDArray[Any]:
    stamps = _as_stamps(given, name)
    if stamps.dtype == np.int64 and stamps.size > 2 and 0 < np.median(np.diff(stamps.ravel())) < _SHORTEST_PERIOD_NS:
        raise Error(f"{name}: integer stamps are nanoseconds, and these are too close for that; floats are seconds")
    return stamps


def _imu_samples(imu: Imu, name: str) -> Samples:
    stamps = _as_stamp_column(imu.stamps, name)
    rows = np.zeros((stamps.size, 7))
    for what, given, first in (
        ("specific force", imu.specific_force, 0),
        ("angular velocity", imu.angular_velocity, 3),
    ):
        if given is not None:
            values = as_floats(given, f"the {what} of {name}")
            if stamps.ndim != 1 or values.shape != (stamps.size, 3):
                raise Error(
                    f"{name}: found stamps of shape {stamps.shape} and a {what} of shape {values.shape}; "
                    "expected N and Nx3"
                )
            rows[:, first : first + 3] = values
    return stamps, rows, "gyro" if imu.specific_force is None else "imu"


def as_arrays(poses: object, name: str) -> Samples:
    if isinstance(poses, Imu):
        return _imu_samples(poses, name)
    # The second of (stamps, poses) is itself a table; the second row of an Nx8 list is not.
    if isinstance(poses, tuple | list) and len(poses) == 2 and np.shape(poses[1]) != (8,):
        stamps, rows = _as_stamp_column(poses[0], name), as_floats(poses[1], f"the poses of {name}")
        if stamps.ndim != 1 or rows.shape[:1] != stamps.shape or rows.shape[1:] not in ((7,), (4, 4), (3,), (4,)):
            raise Error(
                f"{name}: found stamps of shape {stamps.shape} and poses of shape {rows.shape}; "
                "expected N stamps, and poses as Nx7 (x y z qx qy qz qw) or Nx4x4, "
                "positions as Nx3, or quaternions as Nx4"
            )
        if rows.shape[1:] == (3,):
            return stamps, np.pad(rows, ((0, 0), (0, 4))), "position"
        if rows.shape[1:] == (4,):
            return stamps, np.pad(rows, ((0, 0), (3, 0))), "orientation"
        return stamps, rows.reshape(len(stamps), 7 if rows.ndim == 2 else 16), "pose"

    table = as_floats(poses, f"{name}, if it is not a path,")
    if table.ndim != 2 or table.shape[1] != 8:
        raise Error(f"{name}: found shape {table.shape}; expected Nx8 (t x y z qx qy qz qw), or (stamps, poses)")
    if isinstance(poses, np.ndarray) and poses.dtype.kind == "f":
        _as_stamps(poses[:, 0], name)  # Refuses stamps that a narrow type has spoilt.
    return np.ascontiguousarray(table[:, 0]), np.ascontiguousarray(table[:, 1:]), "pose"
