"""From what users pass for poses and stamps to the regular shapes that the compiled module takes."""

import os
import warnings
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._core import Error

Path: TypeAlias = str | os.PathLike[str]
Poses: TypeAlias = Path | ArrayLike | tuple[ArrayLike, ArrayLike]
Stamp: TypeAlias = "float | np.number[Any] | np.datetime64 | np.timedelta64"

# Stamps coarser than this spoil the clock offset. It takes a float32 only two hours to get there.
_COARSEST_STAMP_S = 1e-3
# No odometry runs at 100 kHz: integer stamps that are this close are in some other unit than nanoseconds.
_SHORTEST_PERIOD_NS = 10_000


def read_poses(path: Path) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """Reads a file, `BAG:/topic` or `BAG:/tf:PARENT.CHILD` as the command does.

    Returns N stamps in nanoseconds and N rows of `x y z qx qy qz qw`. A row of NaN marks where tracking was lost.
    Whatever had to be repaired or assumed is reported as a `UserWarning`.
    """
    stamps, rows, notes = _core.read_poses(path)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return np.frombuffer(stamps, np.int64), np.frombuffer(rows, np.float64).reshape(-1, 7)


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


def as_arrays(poses: object, name: str) -> tuple[NDArray[Any], NDArray[np.float64]]:
    """N stamps, and N rows of 7 or 16 numbers."""
    # The second of (stamps, poses) is itself a table; the second row of an Nx8 list is not.
    if isinstance(poses, tuple | list) and len(poses) == 2 and np.shape(poses[1]) != (8,):
        stamps, rows = _as_stamps(poses[0], name), as_floats(poses[1], f"the poses of {name}")
        if stamps.ndim != 1 or rows.shape not in ((len(stamps), 7), (len(stamps), 4, 4)):
            raise Error(
                f"{name}: found stamps of shape {stamps.shape} and poses of shape {rows.shape}; "
                "expected N stamps, and poses as Nx7 (x y z qx qy qz qw) or Nx4x4"
            )
        if stamps.dtype == np.int64 and len(stamps) > 2 and 0 < np.median(np.diff(stamps)) < _SHORTEST_PERIOD_NS:
            raise Error(f"{name}: integer stamps are nanoseconds, and these are too close for that; floats are seconds")
        return stamps, rows.reshape(len(stamps), 7 if rows.ndim == 2 else 16)

    table = as_floats(poses, f"{name}, if it is not a path,")
    if table.ndim != 2 or table.shape[1] != 8:
        raise Error(f"{name}: found shape {table.shape}; expected Nx8 (t x y z qx qy qz qw), or (stamps, poses)")
    if isinstance(poses, np.ndarray) and poses.dtype.kind == "f":
        _as_stamps(poses[:, 0], name)  # Refuses stamps that a narrow type has spoilt.
    return np.ascontiguousarray(table[:, 0]), np.ascontiguousarray(table[:, 1:])
