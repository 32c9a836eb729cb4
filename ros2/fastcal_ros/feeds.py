"""From ROS messages to a calibrator's samples."""

# mypy: disable-error-code="import-not-found"

import math
from collections import deque
from collections.abc import Callable
from typing import Any

import fastcal
import numpy as np
from sensor_msgs.msg import Imu, NavSatFix, NavSatStatus

from .messages import xyz

Feed = Callable[[fastcal.Calibrator, str, int, Any], None]
"""Adds one message to a calibrator, under a name and a stamp. Raises `fastcal.Error` if the sensor is lost."""

IMU = "sensor_msgs/msg/Imu"
TF = "tf2_msgs/msg/TFMessage"
IMAGE_TYPES = ("sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage")
BULKY_TYPES = (*IMAGE_TYPES, "sensor_msgs/msg/PointCloud2", "livox_ros_driver2/msg/CustomMsg")
FRAME_TYPES = (*BULKY_TYPES, "sensor_msgs/msg/LaserScan")
"""These go to the calibrator as they were serialised."""

_IS_MISSING = -1.0  # As the first element of an Imu's covariance.
_PATIENCE_NS = 2 * 10**9  # For a driver that starts with zeros.
_LONGEST_STEP_NS = 6 * 10**8


class _ImuFeed:
    """An IMU is a gyro alone only once it has gone without forces for a while, since that cannot be taken back."""

    def __init__(self) -> None:
        self._first_ns: int | None = None
        self._has_forces: bool | None = None

    def __call__(self, calibrator: fastcal.Calibrator, name: str, stamp_ns: int, message: Imu) -> None:
        if message.angular_velocity_covariance[0] == _IS_MISSING:
            calibrator.add_orientation(name, stamp_ns, (*xyz(message.orientation), message.orientation.w))
            return
        rate, force = xyz(message.angular_velocity), xyz(message.linear_acceleration)
        if not all(map(math.isfinite, rate)):
            raise fastcal.Error("the angular velocity is not finite")
        is_denied = message.linear_acceleration_covariance[0] == _IS_MISSING
        has_force = not is_denied and any(force)
        self._first_ns = stamp_ns if self._first_ns is None else self._first_ns
        if self._has_forces is None and (has_force or is_denied or abs(stamp_ns - self._first_ns) > _PATIENCE_NS):
            self._has_forces = has_force
        if self._has_forces is False:
            calibrator.add_imu(name, stamp_ns, rate)
        elif has_force:
            calibrator.add_imu(name, stamp_ns, rate, force)


class SplitImuFeed:
    """A gyro whose accelerometer has a topic of its own. Each rate waits for the forces on both sides of it."""

    def __init__(self) -> None:
        self._rates: deque[tuple[int, tuple[float, ...]]] = deque(maxlen=1000)
        self._forces: deque[tuple[int, tuple[float, ...]]] = deque(maxlen=1000)

    def add_force(self, stamp_ns: int, message: Imu) -> None:
        if self._forces and stamp_ns <= self._forces[-1][0]:
            self._forces.clear()
        self._forces.append((stamp_ns, xyz(message.linear_acceleration)))

    def __call__(self, calibrator: fastcal.Calibrator, name: str, stamp_ns: int, message: Imu) -> None:
        self._rates.append((stamp_ns, xyz(message.angular_velocity)))
        while self._rates and len(self._forces) > 1:
            (before_ns, before), (after_ns, after) = self._forces[0], self._forces[1]
            if self._rates[0][0] > after_ns:
                self._forces.popleft()
                continue
            at_ns, rate = self._rates.popleft()
            if at_ns >= before_ns and after_ns - before_ns < _LONGEST_STEP_NS:
                share = (at_ns - before_ns) / (after_ns - before_ns)
                calibrator.add_imu(name, at_ns, rate, (1 - share) * np.array(before) + share * np.array(after))


class _PoseFeed:
    """A tracker that is lost stands still. One that moves on with no quaternion, and never had any, gives positions."""

    def __init__(self, parts_of: Callable[[Any], tuple[Any, Any]]) -> None:
        self._parts_of = parts_of
        self._has_turned = False
        self._places: set[tuple[float, ...]] = set()

    def __call__(self, calibrator: fastcal.Calibrator, name: str, stamp_ns: int, message: Any) -> None:
        enough_places = 20
        position, rotation = self._parts_of(message)
        place, quaternion = xyz(position), (*xyz(rotation), rotation.w)
        if len(self._places) == enough_places:
            calibrator.add_position(name, stamp_ns, place)
            return
        self._has_turned = self._has_turned or sum(map(abs, quaternion)) > 0
        if not self._has_turned and math.isfinite(sum(place)):
            self._places.add(place)
        calibrator.add_pose(name, stamp_ns, (*place, *quaternion))


class _TwistFeed:
    """A vehicle's velocities in its own axes, as wheel odometry."""

    def __init__(self, twist_of: Callable[[Any], Any]) -> None:
        self._twist_of = twist_of
        self._last: tuple[int, Any] | None = None

    def __call__(self, calibrator: fastcal.Calibrator, name: str, stamp_ns: int, message: Any) -> None:
        twist = np.array([xyz(self._twist_of(message).linear), xyz(self._twist_of(message).angular)])
        (last_ns, last), self._last = self._last or (stamp_ns, twist), (stamp_ns, twist)
        if abs(stamp_ns - last_ns) > _LONGEST_STEP_NS:
            calibrator.add_gap(name)
            last_ns = stamp_ns
        travel, turn = 0.5e-9 * (stamp_ns - last_ns) * (twist + last)
        angle = float(np.linalg.norm(turn))
        rotation = (*(0.5 * np.sinc(angle / (2 * math.pi)) * turn), np.cos(angle / 2))
        calibrator.add_motion(name, stamp_ns, (*(travel + np.cross(turn, travel) / 2), *rotation))


def _feed_fix(calibrator: fastcal.Calibrator, name: str, stamp_ns: int, message: NavSatFix) -> None:
    if message.status.status < NavSatStatus.STATUS_FIX:
        raise fastcal.Error("the receiver has no fix")
    stated = message.position_covariance_type != NavSatFix.COVARIANCE_TYPE_UNKNOWN
    variance = float(np.mean(message.position_covariance[::4])) if stated else 0.0
    calibrator.add_fix(
        name, stamp_ns, (message.latitude, message.longitude, message.altitude), max(variance, 0.0) ** 0.5
    )


def _feed_point(calibrator: fastcal.Calibrator, name: str, stamp_ns: int, message: Any) -> None:
    calibrator.add_position(name, stamp_ns, xyz(message.point))


def _with_covariance() -> Feed:
    return _PoseFeed(lambda m: (m.pose.pose.position, m.pose.pose.orientation))


def _of_transform() -> Feed:
    return _PoseFeed(lambda m: (m.transform.translation, m.transform.rotation))


NEW_FEED: dict[str, Callable[[], Feed]] = {
    "nav_msgs/msg/Odometry": _with_covariance,
    "geometry_msgs/msg/PoseStamped": lambda: _PoseFeed(lambda m: (m.pose.position, m.pose.orientation)),
    "geometry_msgs/msg/PoseWithCovarianceStamped": _with_covariance,
    "geometry_msgs/msg/TransformStamped": _of_transform,
    "geometry_msgs/msg/PointStamped": lambda: _feed_point,
    "geometry_msgs/msg/TwistStamped": lambda: _TwistFeed(lambda m: m.twist),
    "geometry_msgs/msg/TwistWithCovarianceStamped": lambda: _TwistFeed(lambda m: m.twist.twist),
    IMU: _ImuFeed,
    "sensor_msgs/msg/NavSatFix": lambda: _feed_fix,
    TF: _of_transform,
}
