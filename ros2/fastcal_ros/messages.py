"""Between ROS messages and FastCal's poses and estimates."""

# mypy: disable-error-code="import-not-found"

import importlib
import struct
from typing import Any

import fastcal
import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseWithCovarianceStamped, TransformStamped
from numpy.typing import NDArray
from sensor_msgs.msg import Imu, NavSatFix

UNKNOWN_VARIANCE = 1e6
"""A kilometre, or many turns: any filter gives such a direction no weight."""

_NANOSECONDS = 10**9


def xyz(vector: Any) -> tuple[float, float, float]:
    return vector.x, vector.y, vector.z


def class_of(message_type: str) -> type | None:
    """None when its package is not installed."""
    package, _, name = message_type.rpartition("/")
    try:
        found: type = getattr(importlib.import_module(package.replace("/", ".")), name)
    except (ImportError, AttributeError):
        return None
    return found


def header_in(serialised: bytes) -> tuple[int, str]:
    """The stamp and the frame of a message in CDR that starts with a header."""
    seconds, nanoseconds, size = struct.unpack_from("<iII" if serialised[1] & 1 else ">iII", serialised, 4)
    return seconds * _NANOSECONDS + nanoseconds, serialised[16 : 15 + size].decode(errors="replace").lstrip("/")


def time_of(stamp_ns: int) -> Time:
    return Time(sec=stamp_ns // _NANOSECONDS, nanosec=stamp_ns % _NANOSECONDS)


def nanoseconds_of(stamp: Time) -> int:
    return int(stamp.sec) * _NANOSECONDS + int(stamp.nanosec)


def child_frame_of(message: Any) -> str:
    """Empty when the message type has none."""
    is_own = isinstance(message, Imu | NavSatFix) or (hasattr(message, "twist") and not hasattr(message, "pose"))
    frame = message.header.frame_id if is_own else getattr(message, "child_frame_id", "")
    return str(frame).lstrip("/")


def matrix_of(transform: Any) -> NDArray[np.float64] | None:
    """None for one that is no pose."""
    quaternion = np.array([*xyz(transform.rotation), transform.rotation.w])
    if not abs(np.linalg.norm(quaternion) - 1) < 0.1 or not np.isfinite(xyz(transform.translation)).all():
        return None
    x, y, z, w = quaternion / np.linalg.norm(quaternion)
    skew = np.array([[0.0, -z, y], [z, 0.0, -x], [-y, x, 0.0]])
    matrix = np.eye(4)
    matrix[:3, :3] += 2 * w * skew + 2 * skew @ skew
    matrix[:3, 3] = xyz(transform.translation)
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
