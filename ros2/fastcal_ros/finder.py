"""With no inputs among its parameters, the node chooses them as the command does from a bag."""

# mypy: disable-error-code="import-not-found"

import re
from collections.abc import Callable

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from fastcal._live import Survey, saved_names
from rclpy.node import Node

from .parameters import Input, Parameters
from .survey import STEADY, Surveyor


def _inputs_in(found: Survey) -> list[Input]:
    """Their names must do as parts of topics."""
    inputs: list[Input] = []
    for source in found.chosen:
        name = "_".join(re.findall(r"[A-Za-z0-9]+", source.name))
        name = name if name[:1].isalpha() else f"sensor_{name}".rstrip("_")
        while any(name == other.name for other in inputs):
            name += "_2"
        topic, forces = source.topic.partition(":")[0], found.forces_topics[source.topic]
        inputs.append(Input(name, topic, source.frame or name, {}, True, source.lenses, forces))
    return inputs


class Finder:
    """Calls `start` once, when the robot has moved and two surveys in a row agree."""

    def __init__(self, node: Node, parameters: Parameters, start: Callable[[list[Input]], None]) -> None:
        self._node, self._start = node, start
        path = parameters.state_file
        self._saved = saved_names(path.read_bytes()) if path is not None and path.is_file() else []
        self._last: list[str] = []
        self._doing = "no sensor's topic has had a message yet"
        self._surveyor = Surveyor(node, self._take, parameters.ignored)
        self._diagnostics = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._timer = node.create_timer(parameters.diagnostics_every_s, self._diagnose, clock=STEADY)

    def _take(self, found: Survey) -> bool:
        inputs = _inputs_in(found)
        names = [one.name for one in inputs]
        is_steady, self._last = names == self._last, names
        left_out = "".join(f"; left out {one.input} ({one.message})" for one in found.left_out)
        self._doing = (
            f"found {', '.join(names) or 'none'} so far{'' if found.has_moved else '; waiting for motion'}{left_out}"
        )
        if self._saved and names[:1] != self._saved[:1]:
            self._doing += f"; the saved state's reference is {self._saved[0]}"
            return False
        if not (found.has_moved and is_steady and len(self._saved or names) > 1):
            return False
        self._timer.cancel()
        self._node.get_logger().info(
            f"took {names[0]} as the reference, and {', '.join(names[1:])} as sensors{left_out}"
        )
        if self._saved:  # A sensor that has died since must not vanish from the diagnostics.
            for name in set(names) - set(self._saved):
                self._node.get_logger().warning(f"{name} is not in the saved state; remove that file to take it in")
            by_name = {one.name: one for one in inputs}
            inputs = [by_name.get(name, Input(name, "", name, {})) for name in self._saved]
        self._start(inputs)
        return True

    def _diagnose(self) -> None:
        name = self._node.get_fully_qualified_name().lstrip("/")
        text = f"looking for sensors: {self._surveyor.fault or self._doing}"
        message = DiagnosticArray(status=[DiagnosticStatus(level=DiagnosticStatus.STALE, name=name, message=text)])
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._diagnostics.publish(message)
