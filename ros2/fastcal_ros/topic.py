"""One sensor's topic, fed to the calibrator."""

# mypy: disable-error-code="import-not-found"

import math
import time
from collections.abc import Callable
from typing import Any

import fastcal
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from .messages import MESSAGE_TYPES, child_frame_of, nanoseconds_of
from .parameters import Input

# A best-effort subscriber matches every publisher. The queue outlasts a slow save, or a bag played fast.
_QOS = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)
_DISCOVERY_PERIOD_S = 0.1
_SILENCE_S = 5.0

STEADY = Clock(clock_type=ClockType.STEADY_TIME)
"""For every timer: simulated time stands still until /clock comes."""


class PoseTopic:
    """Subscribes once a publisher shows the topic's type."""

    def __init__(
        self, node: Node, source: Input, calibrator: fastcal.Calibrator, on_pose: Callable[[Any], None] | None = None
    ) -> None:
        self.source = source
        self.name: str = node.resolve_topic_name(source.topic)
        self.received = 0
        self.child_frame = ""
        self._node = node
        self.calibrator = calibrator
        self._on_pose = on_pose
        self._world_frame: str | None = None
        self._last_used = -math.inf
        self._fault = ""
        self._discovery = node.create_timer(_DISCOVERY_PERIOD_S, self._subscribe, clock=STEADY)

    def trouble(self) -> str | None:
        """Why no poses have been coming from it lately."""
        if time.monotonic() - self._last_used < _SILENCE_S:
            return None
        return f"no poses from {self.name}" + (f" ({self._fault})" if self._fault else "")

    def wrong_frame(self) -> str | None:
        """Why its messages are not those of the frame that was configured."""
        if self.child_frame in ("", self.source.frame):
            return None
        return (
            f"{self.name} is the pose of {self.child_frame}, but inputs.{self.source.name}.frame is {self.source.frame}"
        )

    def _subscribe(self) -> None:
        for publisher in self._node.get_publishers_info_by_topic(self.name, no_mangle=False):
            if publisher.topic_type in MESSAGE_TYPES:
                message_type, self._feed = MESSAGE_TYPES[publisher.topic_type]
                self._node.create_subscription(message_type, self.source.topic, self._receive, _QOS)
                self._discovery.cancel()
                self._fault = ""
                return
            self._fault = f"its type is {publisher.topic_type}, not one of {', '.join(MESSAGE_TYPES)}"

    def _receive(self, message: Any) -> None:
        self.received += 1
        self.child_frame = child_frame_of(message)
        if self._world_frame not in (None, message.header.frame_id):
            self.calibrator.add_gap(self.source.name)  # Poses in two worlds give no motion.
        self._world_frame = message.header.frame_id

        stamp_ns = nanoseconds_of(message.header.stamp)
        try:
            if stamp_ns == 0:
                raise fastcal.Error("the header's stamp is zero")
            self._feed(self.calibrator, self.source.name, stamp_ns, message)
        except fastcal.Error as error:  # A NaN or a quaternion of zeros is how trackers say that they are lost.
            self.calibrator.add_gap(self.source.name)
            self._fault = str(error)
            self._node.get_logger().warning(f"{self.name}: {error}; taken as a gap", throttle_duration_sec=_SILENCE_S)
            return
        self._fault = ""
        self._last_used = time.monotonic()
        if self._on_pose is not None:
            self._on_pose(message.header.stamp)
