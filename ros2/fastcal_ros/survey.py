"""Finds a running robot's sensors: it keeps a few seconds of its topics, and asks what the command makes of them."""

# mypy: disable-error-code="import-not-found"

import struct
import tempfile
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

import fastcal
from fastcal._live import Survey, survey
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from .feeds import BULKY_TYPES, FRAME_TYPES, IMAGE_TYPES, NEW_FEED
from .messages import class_of

STEADY = Clock(clock_type=ClockType.STEADY_TIME)
"""For every timer: simulated time stands still until /clock comes."""

_CAMERA_INFO = "sensor_msgs/msg/CameraInfo"
_LISTEN_EVERY_S = 0.2
_ASK_EVERY_S = 2.0
_KEPT_S = 20.0
_MOST_KEPT = 4000  # Of one topic.
_MAGIC = b"\x89MCAP0\r\n"


def _record(code: int, content: bytes) -> bytes:
    return struct.pack("<BQ", code, len(content)) + content


def _text(value: str) -> bytes:
    return struct.pack("<I", len(value.encode())) + value.encode()


class Surveyor:
    """Calls `take` every few seconds, until that returns True. `cameras_only` listens to no other sensor."""

    def __init__(
        self, node: Node, take: Callable[[Survey], bool], ignored: list[str], cameras_only: bool = False
    ) -> None:
        self.fault = ""
        self._node, self._take, self._ignored = node, take, ignored
        self._types = {_CAMERA_INFO, *(IMAGE_TYPES if cameras_only else (*FRAME_TYPES, *NEW_FEED))}
        self._kept: dict[tuple[str, str], deque[tuple[int, bytes]]] = {}
        self._subscriptions: list[Any] = []
        self._has_news = False
        self._timers = [
            node.create_timer(_LISTEN_EVERY_S, self._listen, clock=STEADY),
            node.create_timer(_ASK_EVERY_S, self._ask, clock=STEADY),
        ]

    def _listen(self) -> None:
        for topic, types in self._node.get_topic_names_and_types():
            is_latched = topic.endswith(("/tf_static", "/robot_description"))
            is_new = (topic, types[0]) not in self._kept and (is_latched or types[0] in self._types)
            if not is_new or topic.endswith("/extrinsic") or (message_class := class_of(types[0])) is None:
                continue
            is_one_enough = types[0] in (*BULKY_TYPES, _CAMERA_INFO)
            kept = self._kept[topic, types[0]] = deque(maxlen=1 if is_one_enough else _MOST_KEPT)
            qos = QoSProfile(depth=2 if is_one_enough else 200, reliability=ReliabilityPolicy.BEST_EFFORT)
            if is_latched:
                qos = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
            keep = partial(self._keep, kept, is_latched)
            self._subscriptions.append(self._node.create_subscription(message_class, topic, keep, qos, raw=True))

    def _keep(self, kept: deque[tuple[int, bytes]], is_latched: bool, message: bytes) -> None:
        kept.append((now_ns := time.monotonic_ns(), bytes(message)))
        while not is_latched and now_ns - kept[0][0] > _KEPT_S * 1e9:
            kept.popleft()
        self._has_news = True

    def _as_mcap(self) -> bytes:
        records, messages = [_record(1, _text("ros2") + _text(""))], []
        for number, ((topic, message_type), kept) in enumerate(self._kept.items(), 1):
            records.append(_record(3, struct.pack("<H", number) + _text(message_type) + _text("ros2msg") + _text("")))
            records.append(_record(4, struct.pack("<HH", number, number) + _text(topic) + _text("cdr") + _text("")))
            messages += [(at_ns, number, data) for at_ns, data in kept]
        records += [_record(5, struct.pack("<HIQQ", number, 0, at, at) + data) for at, number, data in sorted(messages)]
        return b"".join([_MAGIC, *records, _record(15, bytes(4)), _record(2, bytes(20)), _MAGIC])

    def _ask(self) -> None:
        if not self._has_news:
            return
        self._has_news, self.fault = False, ""
        try:
            with tempfile.NamedTemporaryFile(suffix=".mcap") as file:
                file.write(self._as_mcap())
                file.flush()
                found = survey(file.name, self._ignored)
        except (fastcal.Error, OSError) as error:
            self.fault = str(error)
            return
        if self._take(found):
            for timer in self._timers:
                timer.cancel()
            for subscription in self._subscriptions:
                self._node.destroy_subscription(subscription)
            self._kept.clear()
