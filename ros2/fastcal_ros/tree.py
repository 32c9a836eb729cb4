"""The robot's tree, from /tf_static."""

# mypy: disable-error-code="import-not-found"

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from tf2_msgs.msg import TFMessage

from .messages import matrix_of

Matrix = NDArray[np.float64]


class StaticTree:
    def __init__(self, node: Node, on_change: Callable[[], None]) -> None:
        self._edges: dict[str, tuple[str, Matrix]] = {}  # By child: as in tf2, the newest parent counts.
        self._on_change = on_change
        node.create_subscription(
            TFMessage, "/tf_static", self._receive, QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        )

    def parent_of(self, frame: str) -> str | None:
        return self._edges[frame][0] if frame in self._edges else None

    def between(self, a: str, b: str) -> Matrix | None:
        """T_a_b, if the tree joins the two."""
        (root_of_a, T_root_a), (root_of_b, T_root_b) = self._in_root(a), self._in_root(b)
        return np.asarray(np.linalg.inv(T_root_a) @ T_root_b) if root_of_a == root_of_b and a != b else None

    def _in_root(self, frame: str) -> tuple[str, Matrix]:
        T_root_frame = np.eye(4)
        for _ in self._edges:  # A loop cannot hold it up.
            if frame in self._edges:
                frame, T_parent_child = self._edges[frame]
                T_root_frame = T_parent_child @ T_root_frame
        return frame, T_root_frame

    def _receive(self, message: TFMessage) -> None:
        for edge in message.transforms:
            if (T_parent_child := matrix_of(edge.transform)) is not None:
                self._edges[edge.child_frame_id.lstrip("/")] = edge.header.frame_id.lstrip("/"), T_parent_child
        self._on_change()
