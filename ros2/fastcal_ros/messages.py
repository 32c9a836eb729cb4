"""Between ROS messages and FastCal's poses and estimates."""

# mypy: disable-error-code="import-not-found"

from collections.abc import Callable
from typing import Any

import fastcal
import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, TransformStamped
from nav_msgs.msg import Odometry

UNKNOWN_VARIANCE = 1e6
"""A kilometre, or many turns: any filter gives such a direction no weight."""

_NANOSECONDS = 10**9

POSE_TYPES: dict[str, tuple[type, Callable[[Any], tuple[Any, Any]]]] = {
    "nav_msgs/msg/Odometry": (Odometry, lambda m: (m.pose.pose.position, m.pose.pose.orientation)),
    "geometry_msgs/msg/PoseStamped": (PoseStamped, lambda m: (m.pose.position, m.pose.orientation)),
    "geometry_msgs/msg/PoseWithCovarianceStamped": (
        PoseWithCovarianceStamped,
        lambda m: (m.pose.pose.position, m.pose.pose.orientation),
    ),
    "geometry_msgs/msg/TransformStamped": (TransformStamped, lambda m: (m.transform.translation, m.transform.rotation)),
}
"""By type name: the message class, and where its position and quaternion are."""


def nanoseconds_of(stamp: Time) -> int:
    return int(stamp.sec) * _NANOSECONDS + int(stamp.nanosec)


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
