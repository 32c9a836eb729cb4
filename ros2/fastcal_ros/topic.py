"""One sensor's topic, fed to the calibrator."""

# mypy: disable-error-code="import-not-found"

import math
import struct
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import fastcal
from fastcal._live import Survey
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from .feeds import BULKY_TYPES, FRAME_TYPES, IMAGE_TYPES, IMU, NEW_FEED, TF, Feed, SplitImuFeed
from .messages import child_frame_of, class_of, header_in, nanoseconds_of, time_of
from .parameters import Input
from .survey import STEADY, Surveyor

# A best-effort subscriber matches every publisher. The queue outlasts a slow save, or a bag played fast.
_QOS = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)
_BULKY_QOS = QoSProfile(depth=20, reliability=ReliabilityPolicy.BEST_EFFORT)
_DISCOVERY_PERIOD_S = 0.1
_SILENCE_S = 5.0


class SensorTopic:
    """Subscribes once a publisher shows the topic's type, and for a camera once its lenses are known."""

    def __init__(
        self, node: Node, source: Input, calibrator: fastcal.Calibrator, on_pose: Callable[[Any], None] | None = None
    ) -> None:
        self.source = source
        self.name: str = node.resolve_topic_name(source.topic) if source.topic else source.frame
        self.received = 0
        self.child_frame = ""
        self._node = node
        self.calibrator = calibrator
        self._on_pose = on_pose
        self._world_frame: str | None = None
        self._last_used = -math.inf
        self._fault = "" if source.topic else "it is in the saved state, but was not found among the topics"
        self._lenses = source.lenses
        self._surveyor: Surveyor | None = None
        if source.topic:
            self._discovery = node.create_timer(_DISCOVERY_PERIOD_S, self._subscribe, clock=STEADY)

    def trouble(self) -> str | None:
        """Why no poses have been coming from it lately."""
        if time.monotonic() - self._last_used < _SILENCE_S:
            return None
        return f"no poses from {self.name}" + (f" ({self._fault})" if self._fault else "")

    def wrong_frame(self) -> str | None:
        """Why its messages are not those of the frame that was configured."""
        if self.child_frame in ("", self.source.frame) or self.source.was_found:
            return None
        return (
            f"{self.name} is the pose of {self.child_frame}, but inputs.{self.source.name}.frame is {self.source.frame}"
        )

    def _type_of(self, topic: str) -> str | None:
        for publisher in self._node.get_publishers_info_by_topic(topic, no_mangle=False):
            if publisher.topic_type in (*NEW_FEED, *FRAME_TYPES) and class_of(publisher.topic_type) is not None:
                return str(publisher.topic_type)
            self._fault = f"its type is {publisher.topic_type}, not one of {', '.join([*NEW_FEED, *FRAME_TYPES])}"
        return None

    def _subscribe(self) -> None:
        topics = [lens.topic for lens in self._lenses] or [self.name]
        types = [message_type for topic in topics if (message_type := self._type_of(topic))]
        if len(types) < len(topics):
            return
        if types[0] in IMAGE_TYPES and not self._lenses:
            self._surveyor = self._surveyor or Surveyor(self._node, self._take_lenses, [], cameras_only=True)
            self._fault = self._fault or "waiting for its camera_info"
            return
        self._discovery.cancel()
        try:
            if self._lenses:
                self.calibrator.set_camera(self.source.name, *self._lenses)
        except fastcal.Error as error:
            self._fault = str(error)
            return
        self._fault = ""
        for lens, (topic, message_type) in enumerate(zip(topics, types, strict=True)):
            if message_type in FRAME_TYPES:
                receive = partial(self._receive_frame, message_type, lens)
                qos = _BULKY_QOS if message_type in BULKY_TYPES else _QOS
                self._node.create_subscription(class_of(message_type), topic, receive, qos, raw=True)
            else:
                receive = partial(
                    self._receive_tf if message_type == TF else self._receive, self._new_feed(message_type)
                )
                self._node.create_subscription(class_of(message_type), topic, receive, _QOS)

    def _new_feed(self, message_type: str) -> Feed:
        if not self.source.forces_topic:
            return NEW_FEED[message_type]()
        feed = SplitImuFeed()
        self._node.create_subscription(
            class_of(IMU), self.source.forces_topic, lambda m: feed.add_force(nanoseconds_of(m.header.stamp), m), _QOS
        )
        return feed

    def _take_lenses(self, found: Survey) -> bool:
        self._lenses = next((one.lenses for one in found.cameras if one.topic == self.name), [])
        self._fault = next((one.message for one in found.left_out if one.input == self.name), self._fault)
        return bool(self._lenses)

    def _receive_tf(self, feed: Feed, message: Any) -> None:
        for edge in message.transforms:
            if child_frame_of(edge) == self.source.frame:
                self._receive(feed, edge)

    def _receive(self, feed: Feed, message: Any) -> None:
        self.received += 1
        self.child_frame = child_frame_of(message)
        if self._world_frame not in (None, message.header.frame_id):
            self.calibrator.add_gap(self.source.name)  # Poses in two worlds give no motion.
        self._world_frame = message.header.frame_id

        stamp_ns = nanoseconds_of(message.header.stamp)
        try:
            if stamp_ns == 0:
                raise fastcal.Error("the header's stamp is zero")
            feed(self.calibrator, self.source.name, stamp_ns, message)
        except fastcal.Error as error:  # A NaN or a quaternion of zeros is how trackers say that they are lost.
            self.calibrator.add_gap(self.source.name)
            self._complain(error, "taken as a gap")
            return
        self._note_use(message.header.stamp)

    def _receive_frame(self, message_type: str, lens: int, message: bytes) -> None:
        self.received += 1
        try:
            stamp_ns, frame = header_in(message)
            if lens == 0 and self.child_frame == self.source.frame != frame:
                return  # Another sensor on the same topic.
            self.child_frame = frame if lens == 0 else self.child_frame
            self.calibrator.add_message(self.source.name, message_type, message, lens)
        except (fastcal.Error, struct.error) as error:
            self._complain(error, "left out")
            return
        if lens == 0:
            self._note_use(time_of(stamp_ns))

    def _complain(self, error: Exception, outcome: str) -> None:
        self._fault = str(error)
        self._node.get_logger().warning(f"{self.name}: {error}; {outcome}", throttle_duration_sec=_SILENCE_S)

    def _note_use(self, stamp: Any) -> None:
        self._fault = ""
        self._last_used = time.monotonic()
        if self._on_pose is not None:
            self._on_pose(stamp)
