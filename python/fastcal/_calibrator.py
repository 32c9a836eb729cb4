"""The online estimator, with its lock and its callback."""

from __future__ import annotations

import copy
import os
import threading
from collections.abc import Callable, Mapping
from typing import Any, TypedDict, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._core import Error, Options
from ._inputs import Path, Poses, Stamp, as_arrays, as_floats, as_pose, as_stamp, as_vector, read_samples
from ._results import CameraLens, Estimate, Result, estimate_from, result_from

Callback = TypeVar("Callback", bound=Callable[[Estimate], object] | None)

_ENCODINGS: dict[tuple[str, tuple[int, ...]], str] = {
    ("|u1", ()): "mono8",
    ("|u1", (3,)): "bgr8",
    ("|u1", (4,)): "bgra8",
    ("<u2", ()): "16UC1",
    ("<f4", ()): "32FC1",
}


class _Frames(TypedDict):
    """What a pickle needs of the sensors that give raw frames, which a state knows only by their poses."""

    drop_frames: bool
    lasers: set[str]
    cameras: dict[str, tuple[CameraLens, ...]]


class Calibrator:
    """Calibrates while poses arrive, in bounded time and memory. Sensors are addressed by name.

    Poses are T_world_sensor as `x y z qx qy qz qw`, `x y z roll pitch yaw` or 4x4. A float stamp is seconds, and an
    integer is nanoseconds. A call with bad input raises `Error` and changes nothing. Calls from several threads take
    turns. A calibrator pickles with all it has learned, but without its callback or its cameras.

    Scans, clouds and images become poses on a thread for each sensor, which drops frames when it falls behind. With
    `drop_frames=False` each is worked through in the call that adds it, as suits a replay.
    """

    def __init__(
        self, reference: str = "reference", options: Options | None = None, *, drop_frames: bool = True
    ) -> None:
        self._reference = reference
        self._options = Options() if options is None else copy.copy(options)
        self._core = _core.Online(reference, self._options, drop_frames)
        self._sensors: dict[str, dict[str, Any]] = {}
        self._frames = _Frames(drop_frames=drop_frames, lasers=set(), cameras={})
        self._callback: Callable[[Estimate], object] | None = None
        self._in_callback = False
        self._lock = threading.RLock()

    def add_sensor(
        self,
        name: str,
        *,
        guess: ArrayLike | None = None,
        time_offset: float | None = None,
        scale: float | None = None,
        memory_s: float | None = None,
        unit: str | float | None = None,
    ) -> None:
        """Adds a sensor to calibrate. The keywords are those of `calibrate`; None leaves a value to be estimated."""
        numbers = None if guess is None else as_pose(guess, "the guess")
        with self._lock:
            self._core.add_sensor(name, numbers, time_offset, scale, memory_s, None if unit is None else str(unit))
            matrix = None if guess is None else as_floats(guess, "the guess").copy()
            self._sensors[name] = {
                "guess": matrix,
                "time_offset": time_offset,
                "scale": scale,
                "memory_s": memory_s,
                "unit": unit,
            }

    def on_update(self, callback: Callback) -> Callback:
        """Calls `callback` with each new estimate, in place of any earlier one. None removes it. Works as a decorator.

        It runs inside the call that added the pose. It may read or save the calibrator, but not feed or reset it.
        If it raises, that call still adds all its poses, without further callbacks, and then raises the exception.
        """
        if callback is not None and not callable(callback):
            raise TypeError(f"the callback must be callable, not {type(callback).__name__}")
        with self._lock:
            self._callback = callback
            self._core.keeps_updates = callback is not None
        return callback

    def add_pose(self, sensor: str, stamp: Stamp, pose: ArrayLike) -> None:
        """Adds one pose. Each sensor's come in time order, and one sensor may lag another by `Options.max_delay_s`."""
        self._feed(self._core.add_pose, sensor, as_stamp(stamp, sensor), as_pose(pose))

    def add_motion(self, sensor: str, stamp: Stamp, motion: ArrayLike, covariance: ArrayLike | None = None) -> None:
        """Adds T_previous_current, the motion since the sensor's previous stamp. The first only marks the start.

        A 6x6 covariance lowers the weight of motions that it says are noisier than the rest.
        """
        numbers = None if covariance is None else as_floats(covariance, "the covariance").ravel().tolist()
        self._feed(self._core.add_motion, sensor, as_stamp(stamp, sensor), as_pose(motion, "the motion"), numbers)

    def add_imu(
        self, sensor: str, stamp: Stamp, angular_velocity: ArrayLike, specific_force: ArrayLike | None = None
    ) -> None:
        """Adds one sample in the IMU's own axes, in rad/s and m/s². A gyro alone has no force."""
        force = None if specific_force is None else as_vector(specific_force, 3, "the specific force")
        self._feed(
            self._core.add_imu,
            sensor,
            as_stamp(stamp, sensor),
            as_vector(angular_velocity, 3, "the angular velocity"),
            force,
        )

    def add_position(self, sensor: str, stamp: Stamp, position: ArrayLike, sigma: float = 0.0) -> None:
        """Adds the position of an antenna or a marker. It counts less when `sigma` is above the noise of the rest."""
        self._feed(
            self._core.add_position, sensor, as_stamp(stamp, sensor), as_vector(position, 3, "the position"), sigma
        )

    def add_fix(self, sensor: str, stamp: Stamp, fix: ArrayLike, sigma: float = 0.0) -> None:
        """As `add_position`, for latitude and longitude in degrees on WGS 84, and altitude in metres."""
        self._feed(self._core.add_fix, sensor, as_stamp(stamp, sensor), as_vector(fix, 3, "the fix"), sigma)

    def add_orientation(self, sensor: str, stamp: Stamp, quaternion_xyzw: ArrayLike) -> None:
        """Adds R_world_sensor of an attitude sensor, whose position is held."""
        self._feed(
            self._core.add_orientation, sensor, as_stamp(stamp, sensor), as_vector(quaternion_xyzw, 4, "the quaternion")
        )

    def add_scan(
        self,
        sensor: str,
        stamp: Stamp,
        ranges: ArrayLike,
        angle_min: float,
        angle_increment: float,
        time_increment: float = 0.0,
    ) -> None:
        """Adds a 2D laser's scan, as in sensor_msgs/LaserScan. A beam with no return is NaN, infinite or zero."""
        beams = as_floats(ranges, "the ranges").astype(np.float32).ravel()
        self._add_frame(
            self._core.add_scan, sensor, as_stamp(stamp, sensor), beams, (angle_min, angle_increment, time_increment)
        )
        self._frames["lasers"].add(sensor)

    def add_cloud(self, sensor: str, stamp: Stamp, points: ArrayLike, times: ArrayLike | None = None) -> None:
        """Adds a lidar's sweep: Nx3 points, and each one's seconds after the stamp. It needs KISS-ICP."""
        places = np.ascontiguousarray(as_floats(points, "the points"), np.float32)
        if places.ndim != 2:
            raise Error("the points must be Nx3")
        seconds = as_floats([] if times is None else times, "the times").ravel()
        self._add_frame(self._core.add_cloud, sensor, as_stamp(stamp, sensor), places, seconds)

    def set_camera(self, sensor: str, *lenses: CameraLens) -> None:
        """Before a camera's first image: its lens, and for stereo or for depths a second."""
        with self._lock:
            self._core.set_camera(sensor, lenses)
            self._frames["cameras"][sensor] = copy.deepcopy(lenses)

    def add_image(self, sensor: str, stamp: Stamp, image: NDArray[Any] | bytes, lens: int = 0) -> None:
        """Adds a JPEG's or PNG's bytes, or an array: grey, BGR, or depths as uint16 millimetres or float32 metres."""
        if isinstance(image, bytes):
            fields = ("png" if image.startswith(b"\x89PNG") else "jpeg", 0, 0, image)
        else:
            pixels = np.asarray(image)
            encoding = _ENCODINGS.get((pixels.dtype.str, pixels.shape[2:]))
            if encoding is None or pixels.ndim < 2 or pixels.size == 0:
                raise Error(f"an array of {pixels.dtype} with the shape {pixels.shape} is no grey, BGR or depth image")
            fields = (encoding, pixels.shape[1], pixels.shape[0], pixels.tobytes())
        self._add_frame(self._core.add_image, sensor, as_stamp(stamp, sensor), *fields, lens)

    def add_message(self, sensor: str, message_type: str, message: bytes, lens: int = 0) -> None:
        """Adds a serialised ROS 2 LaserScan, PointCloud2, Livox CustomMsg, Image or CompressedImage."""
        self._add_frame(self._core.add_message, sensor, message_type, bytes(message), lens)
        if message_type.endswith("LaserScan"):
            self._frames["lasers"].add(sensor)

    def flush(self) -> None:
        """Waits until no frame is waiting, and adds the poses that they gave."""
        self._add_frame(self._core.wait)

    def add_gap(self, sensor: str) -> None:
        """Tracking was lost: no motion is taken between the sensor's last pose and its next."""
        self._feed(self._core.add_gap, sensor)

    def add_poses(self, poses: Mapping[str, Poses]) -> None:
        """Adds many poses of several sensors, merged by time: {name: an input as for `calibrate`}.

        Give all sensors' poses for a stretch of time in one call, since one may lag another by only
        `Options.max_delay_s`. A row with a NaN is a gap.
        """
        if not isinstance(poses, Mapping):
            raise TypeError("add_poses takes a dict from each sensor's name to its poses")
        batch = _core.Batch()
        with self._lock:
            for name, given in poses.items():
                arrays = read_samples(given, 2) if isinstance(given, str | os.PathLike) else as_arrays(given, name)
                self._core.add_lane(batch, name, arrays)
            self._feed(self._core.feed, batch)

    def set_memory(self, sensor: str, memory_s: float) -> None:
        """Changes the seconds of motion over which new evidence replaces old."""
        with self._lock:
            self._core.set_memory(sensor, memory_s)
            self._sensors[sensor]["memory_s"] = memory_s

    def reset(self) -> None:
        """Forgets all that was learned, and keeps the sensors, their options and the callback."""
        self._feed(self._core.reset)

    def estimate(self, sensor: str) -> Estimate:
        """A copy of the sensor's newest estimate."""
        with self._lock:
            return estimate_from(self._core.estimate(sensor))

    def result(self) -> Result:
        """Every estimate, with warnings."""
        with self._lock:
            return result_from(self._core.result())

    def save(self) -> bytes:
        """The whole state, versioned and checksummed."""
        with self._lock:
            return self._core.save()

    def restore(self, state: bytes) -> None:
        """Resumes from `save()` of a calibrator with the same names. Damaged bytes or another rig's are refused."""
        self._feed(self._core.restore, state)

    def save_state(self, path: Path) -> None:
        """Replaces the file atomically. Refuses to overwrite one that is damaged or belongs to another rig."""
        with self._lock:
            self._core.save_state(path)

    def load_state(self, path: Path) -> bool:
        """Resumes from the file. Returns False when there is none."""
        with self._lock:
            self._refuse_in_callback()
            return self._core.load_state(path)

    def _refuse_in_callback(self) -> None:
        if self._in_callback:
            raise Error("a calibrator cannot be changed from its own callback")

    def _add_frame(self, add: Callable[..., None], *arguments: object) -> None:
        with self._lock:
            self._refuse_in_callback()
            add(*arguments)
            self._feed(self._core.take_poses)

    def _feed(self, step: Callable[..., bool | None], *arguments: object) -> None:
        """Repeats `step` while it says that there is more, and hands over the updates after each."""
        with self._lock:
            self._refuse_in_callback()
            try:
                more = True
                while more:
                    more = bool(step(*arguments))
                    try:
                        self._notify()
                    except Exception:
                        while more:  # The caller could not tell which poses are missing, so none may be.
                            more = bool(step(*arguments))
                            self._core.take_updates()
                        raise
            finally:
                self._in_callback = False

    def _notify(self) -> None:
        self._in_callback = True
        for fields in self._core.take_updates():
            if self._callback is not None:
                self._callback(estimate_from(fields))

    def __getstate__(self) -> tuple[Any, ...]:
        with self._lock:
            sensors, frames = copy.deepcopy((self._sensors, self._frames))
            return self._reference, self._options, sensors, self.save(), frames

    def __setstate__(self, saved: tuple[Any, ...]) -> None:
        reference, options, sensors, state, *rest = saved  # A pickle may end with the state.
        frames: _Frames = rest[0] if rest else _Frames(drop_frames=True, lasers=set(), cameras={})
        Calibrator.__init__(self, reference, options, drop_frames=frames["drop_frames"])
        for name, keywords in sensors.items():
            self.add_sensor(name, **keywords)
        self.restore(state)
        for name in frames["lasers"]:
            self._core.set_laser(name)
        for name, lenses in frames["cameras"].items():
            self._core.set_camera(name, lenses)
        self._frames = frames

    def __repr__(self) -> str:
        statuses = {sensor.name: sensor.status for sensor in self.result().sensors}
        return f"Calibrator(reference={self._reference!r}, sensors={statuses})"
