"""Between ROS messages and FastCal's poses and estimates."""

# mypy: disable-error-code="import-not-found"

from collections.abc import Callable
from typing import Any

import fastcal
import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import PointStamped, PoseStamped, PoseWithCovarianceStamped, TransformStamped
from nav_msgs.msg import Odometry
from numpy.typing import NDArray
from sensor_msgs.msg import Imu, NavSatFix, NavSatStatus

UNKNOWN_VARIANCE = 1e6
"""A kilometre, or many turns: any filter gives such a direction no weight."""

_NANOSECONDS = 10**9
_IS_MISSING = -1.0  # As the first element of an Imu's covariance.

Feed = Callable[[fastcal.Calibrator, str, int, Any], None]
"""Adds one message to a calibrator, under a name and a stamp. Raises `fastcal.Error` if the sensor is lost."""


def _xyz(vector: Any) -> tuple[float, float, float]:
    return vector.x, vector.y, vector.z


def _feed_pose(parts_of: Callable[[Any], tuple[Any, Any]]) -> Feed:
    def feed(calibrator: fastcal.Calibrator, name: str, stamp_ns: int, message: Any) -> None:
        position, quaternion = parts_of(message)
        calibrator.add_pose(name, stamp_ns, (*_xyz(position), *_xyz(quaternion), quaternion.w))

    return feed


def _feed_imu(calibrator: fastcal.Calibrator, name: str, stamp_ns: int, message: Imu) -> None:
    if message.angular_velocity_covariance[0] == _IS_MISSING:
        calibrator.add_orientation(name, stamp_ns, (*_xyz(message.orientation), message.orientation.w))
        return
    force = _xyz(message.linear_acceleration)
    has_force = message.linear_acceleration_covariance[0] != _IS_MISSING and any(force)
    calibrator.add_imu(name, stamp_ns, _xyz(message.angular_velocity), force if has_force else None)


def _feed_fix(calibrator: fastcal.Calibrator, name: str, stamp_ns: int, message: NavSatFix) -> None:
    if message.status.status < NavSatStatus.STATUS_FIX:
        raise fastcal.Error("the receiver has no fix")
    stated = message.position_covariance_type != NavSatFix.COVARIANCE_TYPE_UNKNOWN
    variance = float(np.mean(message.position_covariance[::4])) if stated else 0.0
    calibrator.add_fix(
        name, stamp_ns, (message.latitude, message.longitude, message.altitude), max(variance, 0.0) ** 0.5
    )


def _feed_point(calibrator: fastcal.Calibrator, name: str, stamp_ns: int, message: PointStamped) -> None:
    calibrator.add_position(name, stamp_ns, _xyz(message.point))


_feed_pose_with_covariance = _feed_pose(lambda m: (m.pose.pose.position, m.pose.pose.orientation))

MESSAGE_TYPES: dict[str, tuple[type, Feed]] = {
    "nav_msgs/msg/Odometry": (Odometry, _feed_pose_with_covariance),
    "geometry_msgs/msg/PoseStamped": (PoseStamped, _feed_pose(lambda m: (m.pose.position, m.pose.orientation))),
    "geometry_msgs/msg/PoseWithCovarianceStamped": (PoseWithCovarianceStamped, _feed_pose_with_covariance),
    "geometry_msgs/msg/TransformStamped": (
        TransformStamped,
        _feed_pose(lambda m: (m.transform.translation, m.transform.rotation)),
    ),
    "geometry_msgs/msg/PointStamped": (PointStamped, _feed_point),
    "sensor_msgs/msg/Imu": (Imu, _feed_imu),
    "sensor_msgs/msg/NavSatFix": (NavSatFix, _feed_fix),
}


def nanoseconds_of(stamp: Time) -> int:
    return int(stamp.sec) * _NANOSECONDS + int(stamp.nanosec)


def child_frame_of(message: Any) -> str:
    """Empty when the message type has none."""
    frame = message.header.frame_id if isinstance(message, Imu | NavSatFix) else getattr(message, "child_frame_id", "")
    return str(frame).lstrip("/")


def matrix_of(transform: Any) -> NDArray[np.float64] | None:
    """None for one that is no pose."""
    quaternion = np.array([*_xyz(transform.rotation), transform.rotation.w])
    if not abs(np.linalg.norm(quaternion) - 1) < 0.1 or not np.isfinite(_xyz(transform.translation)).all():
        return None
    x, y, z, w = quaternion / np.linalg.norm(quaternion)
    skew = np.array([[0.0, -z, y], [z, 0.0, -x], [-y, x, 0.0]])
    matrix = np.eye(4)
    matrix[:3, :3] += 2 * w * skew + 2 * skew @ skew
    matrix[:3, 3] = _xyz(transform.translation)
    return matrix


def _fill(position: Any, orientation: Any, estimate: fastcal.Estimate) -> None:
    position.x, position.y, position.z = estimate.translation.tolist()
    orientation.x, orientation.y, orientation.z, orientation.w = estimate.quaternion_xyzw.tolist()


def extrinsic_message(estimate: fastcal.Estimate, reference_frame: str) -> PoseWithCovarianceStamped:
    """ROS orders a covariance as FastCal does: position, then rotation about the header frame's fixed axes."""
    message = PoseWithCovarianceStamped()
    message.header.frame_id = reference_frame
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(round(estimate.time * 1e9), _NANOSECONDS)
    _fill(message.pose.pose.position, message.pose.pose.orientation, estimate)
    unknown = estimate.held.T @ estimate.held if estimate.is_trustworthy else np.eye(6)
    message.pose.covariance = (estimate.covariance + UNKNOWN_VARIANCE * unknown).ravel()
    return message


def transform_message(estimate: fastcal.Estimate, reference_frame: str, frame: str) -> TransformStamped:
    message = TransformStamped()
    message.header.frame_id = reference_frame
    message.child_frame_id = frame
    _fill(message.transform.translation, message.transform.rotation, estimate)
    return message
