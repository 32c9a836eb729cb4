"""The node: sensors' topics in; extrinsics, diagnostics and TF out."""

# mypy: disable-error-code="import-not-found"

import signal
import sys
from typing import Any

import fastcal
import rclpy
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray
from fastcal._live import carry_on
from geometry_msgs.msg import PoseWithCovarianceStamped, TransformStamped
from rclpy.exceptions import InvalidTopicNameException
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage

from .diagnostics import describe_change, rig_status, sensor_status
from .finder import Finder
from .messages import extrinsic_message, transform_message
from .parameters import Input, Parameters, read_parameters
from .survey import STEADY
from .topic import SensorTopic
from .tree import StaticTree

_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_STOP_POLL_S = 0.2
_IDLE_TF_PERIOD_S = 0.1


class CalibratorNode:
    """Raises `fastcal.Error` for a bad guess, or a state file that it cannot resume from."""

    def __init__(self, node: Node, parameters: Parameters, inputs: list[Input]) -> None:
        self._node, self._parameters, self._inputs = node, parameters, inputs
        self._calibrator = self._new_calibrator()
        self._resume()

        self._reference = SensorTopic(node, inputs[0], self._calibrator, self._broadcast)
        self._sensors = {sensor.name: SensorTopic(node, sensor, self._calibrator) for sensor in inputs[1:]}
        self._extrinsics = {
            name: node.create_publisher(PoseWithCovarianceStamped, f"~/{name}/extrinsic", _LATCHED)
            for name in self._sensors
        }
        self._diagnostics = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._tf = node.create_publisher(TFMessage, "/tf", 100) if parameters.broadcast_tf else None
        self._published: dict[str, fastcal.Estimate] = {}
        # What stands in for an estimate that cannot be broadcast: the guess, and later the last that could.
        self._fallbacks = {
            one.name: one for one in self._new_calibrator().result().sensors if self._has_guess(one.name)
        }
        self._transforms: dict[str, TransformStamped] = {}
        self._guessed_by_hand = set(self._fallbacks)
        self._tree = StaticTree(node, self._take_guesses_from_tree)
        self._save_fault = ""

        node.create_service(Trigger, "~/save", self._serve_save)
        node.create_service(Trigger, "~/reset", self._serve_reset)
        node.create_timer(parameters.diagnostics_every_s, self._diagnose, clock=STEADY)
        node.create_timer(parameters.save_every_s, self.save, clock=STEADY)
        node.create_timer(_IDLE_TF_PERIOD_S, self._broadcast_when_idle, clock=STEADY)
        self._calibrator.on_update(self._publish)
        self._publish_all()

    def _new_calibrator(self) -> fastcal.Calibrator:
        calibrator = fastcal.Calibrator(self._inputs[0].name, self._parameters.options)
        for sensor in self._inputs[1:]:
            calibrator.add_sensor(sensor.name, **sensor.known)
        return calibrator

    def _has_guess(self, name: str) -> bool:
        return "guess" in self._sensors[name].source.known

    def _take_guesses_from_tree(self) -> None:
        """A calibrator takes a new guess when it resumes."""
        for sensor in self._inputs[1:]:
            guess = self._tree.between(self._reference.source.frame, sensor.frame)
            if guess is not None and sensor.name not in self._guessed_by_hand:
                sensor.known["guess"] = guess
        old, self._calibrator = self._calibrator, self._new_calibrator()
        carry_on(old, self._calibrator)
        self._calibrator.on_update(self._publish)
        for topic in (self._reference, *self._sensors.values()):
            topic.calibrator = self._calibrator
        self._publish_all()

    def _resume(self) -> None:
        path = self._parameters.state_file
        if path is not None:
            path.parent.mkdir(parents=True, exist_ok=True)
            resumed = self._calibrator.load_state(path)
            self._node.get_logger().info(f"resumed from {path}" if resumed else f"starting afresh; saving to {path}")

    def save(self) -> bool:
        """False, with a diagnostic, when the state file could not be written."""
        self._save_fault = ""
        try:
            if self._parameters.state_file is not None:
                self._calibrator.save_state(self._parameters.state_file)
        except fastcal.Error as error:
            self._save_fault = str(error)
            self._node.get_logger().error(self._save_fault)
        return not self._save_fault

    def _serve_save(self, _: Any, response: Any) -> Any:
        path = self._parameters.state_file
        response.success = path is not None and self.save()
        response.message = self._save_fault or (f"saved to {path}" if path else "the parameter state_file is empty")
        return response

    def _serve_reset(self, _: Any, response: Any) -> Any:
        self._calibrator.reset()
        self._fallbacks = {name: self._calibrator.estimate(name) for name in self._fallbacks}
        self._publish_all()
        response.success = self.save()  # Or a restart would bring back what was just forgotten.
        response.message = "reset" if response.success else f"reset, but {self._save_fault}"
        return response

    def _publish_all(self) -> None:
        for estimate in self._calibrator.result().sensors:
            self._publish(estimate)

    def _publish(self, estimate: fastcal.Estimate) -> None:
        name, frame = estimate.name, self._reference.source.frame
        before = self._published.get(name)
        self._transforms.pop(name, None)
        withheld = self._why_no_tf(estimate)
        if withheld is None and name in self._fallbacks:
            self._fallbacks[name] = estimate
        sent = self._fallbacks.get(name) if withheld else estimate
        if sent is not None and self._tree.parent_of(self._sensors[name].source.frame) is None:
            self._transforms[name] = transform_message(sent, frame, self._sensors[name].source.frame)
        if self._wrong_frame(name):
            return
        # An estimate that must not be used is published only to replace an earlier one, with every direction unknown.
        if before is None and not estimate.is_trustworthy:
            return
        self._extrinsics[name].publish(extrinsic_message(estimate, frame))
        self._published[name] = estimate

        changed_at = [change.detected_at for change in estimate.changes[-1:]]
        has_moved = before is not None and changed_at != [change.detected_at for change in before.changes[-1:]]
        if has_moved and estimate.changes:
            self._node.get_logger().warning(f"{name}: {describe_change(estimate.changes[-1])}")
        if has_moved or before is None or before.status != estimate.status:
            self._node.get_logger().info(f"{name}: {estimate.status}")
            self._diagnose()

    def _wrong_frame(self, name: str) -> str | None:
        return self._reference.wrong_frame() or self._sensors[name].wrong_frame()

    def _why_no_tf(self, estimate: fastcal.Estimate) -> str | None:
        if self._tf is None:
            return "off"
        if (parent := self._tree.parent_of(self._sensors[estimate.name].source.frame)) is not None:
            return f"withheld: /tf_static already makes it a child of {parent}"
        instead = "; the guess or the last good estimate is sent" if estimate.name in self._fallbacks else ""
        if wrong := self._wrong_frame(estimate.name):
            return f"withheld: {wrong}{instead}"
        if estimate.status != "converged":
            return f"withheld until converged{instead}"
        # TF has no covariance, so a direction that was neither estimated nor measured would pass for a known zero.
        if len(estimate.held) > 0 and not self._has_guess(estimate.name):
            return f"withheld: set inputs.{estimate.name}.guess, for the held directions"
        return None

    def _broadcast(self, stamp: Time) -> None:
        if self._tf is not None and self._transforms:
            for transform in self._transforms.values():
                transform.header.stamp = stamp
            self._tf.publish(TFMessage(transforms=list(self._transforms.values())))

    def _broadcast_when_idle(self) -> None:
        if self._reference.trouble():
            self._broadcast(self._node.get_clock().now().to_msg())

    def _diagnose(self) -> None:
        result = self._calibrator.result()
        node_name = self._node.get_fully_qualified_name().lstrip("/")
        statuses = {node_name: rig_status([self._reference, *self._sensors.values()], result, self._save_fault)}
        for estimate in result.sensors:
            topics = (self._reference, self._sensors[estimate.name])
            tf = self._why_no_tf(estimate) or "broadcast"
            statuses[f"{node_name}: {estimate.name}"] = sensor_status(estimate, topics, tf, result.diagnostics)
        for name, status in statuses.items():
            status.name, status.hardware_id = name, self._reference.source.frame
        message = DiagnosticArray(status=list(statuses.values()))
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._diagnostics.publish(message)


def main() -> int:
    # A signal only asks the loop to end, so the state is saved between two messages and never in the middle of one.
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signals.append(received))
    try:
        rclpy.init(args=sys.argv, signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        print(
            f"fastcal: ROS cannot read the parameters: {error}\n"
            "All numbers of a list must be of one type: write a guess as [0.0, 0.3, ...], not as [0, 0.3, ...].",
            file=sys.stderr,
        )
        return 2
    node = Node("fastcal")
    try:
        parameters = read_parameters(node)
        started: list[CalibratorNode] = []

        def start(inputs: list[Input]) -> None:
            started.append(CalibratorNode(node, parameters, inputs))

        if parameters.inputs:
            start(parameters.inputs)
        else:
            Finder(node, parameters, start)
        executor = SingleThreadedExecutor()
        executor.add_node(node)
        while not signals:
            executor.spin_once(_STOP_POLL_S)
        return 0 if all(one.save() for one in started) else 2
    except (fastcal.Error, InvalidTopicNameException, OSError) as error:
        node.get_logger().fatal(str(error))
        return 2
    finally:
        node.destroy_node()
        rclpy.shutdown()
