"""A robot around the node, for the tests that scripts/test-ros2 runs."""

import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import fastcal as fc
import numpy as np
import pytest
import rclpy
from conftest import ROOT
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PointStamped, PoseStamped, PoseWithCovarianceStamped, TransformStamped
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Imu, NavSatFix
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage

BEST_EFFORT = QoSProfile(depth=200, reliability=ReliabilityPolicy.BEST_EFFORT)
LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
EPOCH_NS = 1_600_000_000 * 10**9  # Far from the wall clock, so that only header stamps can give the right times.


def sensor_message(message, name, row):
    """A row of seven zeros is a lost sample."""
    row = row if len(row) < 7 else [np.nan] * 6
    message.header.frame_id = name
    if isinstance(message, Imu):
        w, a = message.angular_velocity, message.linear_acceleration
        w.x, w.y, w.z, a.x, a.y, a.z = row
    elif isinstance(message, NavSatFix):  # Near 48 degrees north.
        message.status.status = 0
        message.latitude, message.longitude, message.altitude = 48 + row[1] / 111_190.3, 11 + row[0] / 74_625.4, row[2]
    else:
        message.point.x, message.point.y, message.point.z = row[:3]
    return message


def pose_message(kind, name, stamp_ns, row):
    message = kind()
    message.header.frame_id = f"{name}_odom"
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(int(stamp_ns), 10**9)
    if kind in (Imu, NavSatFix, PointStamped):
        return sensor_message(message, name, [float(value) for value in row])
    if kind is TransformStamped:
        p, q = message.transform.translation, message.transform.rotation
    else:
        pose = message.pose if kind is PoseStamped else message.pose.pose
        p, q = pose.position, pose.orientation
    p.x, p.y, p.z, q.x, q.y, q.z, q.w = map(float, row)
    return message


def numbers(p, q):
    return np.array([p.x, p.y, p.z, q.x, q.y, q.z, q.w])


class Robot:
    """Everything around the node: its supervisor, the odometry's publishers, and a listener to all it says."""

    def __init__(self, prefix, folder):
        self.prefix, self.folder, self.process = prefix, folder, None
        self.state = folder / "fastcal" / "fastcal.state"
        self.node = rclpy.create_node("robot")
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self.publishers, self.statuses, self.rig, self.extrinsics, self.transforms = {}, [], {}, [], []
        self.sensors = {}
        self.node.create_subscription(DiagnosticArray, "/diagnostics", self.hear, 100)
        self.node.create_subscription(TFMessage, "/tf", lambda m: self.transforms.extend(m.transforms), 1000)
        self.listen_to_extrinsics()

    def listen_to_extrinsics(self):
        self.node.create_subscription(
            PoseWithCovarianceStamped, "/fastcal/rear/extrinsic", self.extrinsics.append, LATCHED
        )

    def hear(self, message):
        self.rig, *sensors = (
            {"name": s.name, "level": s.level, "message": s.message, **{v.key: v.value for v in s.values}}
            for s in message.status
        )
        self.sensors = {one["name"].removeprefix("fastcal: "): one for one in sensors}
        self.statuses += sensors[:1]

    def launch(self, *parameters, file=None):
        arguments = ["--ros-args", "--params-file", file or self.prefix / "share/fastcal_ros/config/fastcal.yaml"]
        for parameter in ("diagnostics_every_s:=0.02", *parameters):
            arguments += ["-p", parameter]
        paths = [Path(fc.__file__).parents[1], *self.prefix.glob("lib/python*/site-packages")]
        environment = {**os.environ, "ROS_HOME": str(self.folder), "PYTHONPATH": os.pathsep.join(map(str, paths))}
        with (self.folder / "log").open("w") as log:
            command = [self.prefix / "lib/fastcal_ros/calibrator", *arguments]
            self.process = subprocess.Popen(command, env=environment, stdout=log, stderr=log)

    def start(self, *parameters, **options):
        self.launch(*parameters, **options)
        self.until(lambda: self.statuses)

    def stop(self, number=signal.SIGINT):
        self.process.send_signal(number)
        status, self.process = self.process.wait(30), None
        deadline = time.monotonic() + 0.3  # For what it sent last.
        self.until(lambda: time.monotonic() > deadline)
        for heard in (self.statuses, self.rig, self.sensors, self.extrinsics, self.transforms):
            heard.clear()
        return status

    def refusal(self, *parameters):
        self.launch(*parameters)
        assert self.process.wait(60) == 2, self.log()
        assert "Traceback" not in self.log()
        return self.log()

    def log(self):
        return (self.folder / "log").read_text()

    def until(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert self.process is None or self.process.poll() is None, self.log()
            assert time.monotonic() < deadline, (self.statuses[-1:], self.rig, self.log())
            self.executor.spin_once(0.01)

    def received(self):
        return [int(count) for key, count in self.rig.items() if key.endswith(".messages")]

    def connect(self, front=Odometry, rear=Odometry):
        """Sends lost poses until the node hears both topics, as best-effort delivery starts at no known moment."""
        for name, kind in (("front", front), ("rear", rear)):
            if name not in self.publishers:
                self.publishers[name] = self.node.create_publisher(kind, f"/{name}/odom", BEST_EFFORT)

        def is_heard():
            for name in self.publishers:
                self.send(name, EPOCH_NS, [0] * 7)
            time.sleep(0.02)
            return all(self.received())

        self.until(is_heard)
        self.catch_up()

    def send(self, name, stamp_ns, row):
        self.publishers[name].publish(pose_message(self.publishers[name].msg_type, name, stamp_ns, row))

    def catch_up(self):
        """Waits until the node's counts of messages stand still."""
        counts = None
        while counts != self.received():
            counts, enough = self.received(), len(self.statuses) + 2
            self.until(lambda enough=enough: len(self.statuses) >= enough)

    def drive(self, run, start_s, end_s, step_s=3):
        """Plays that part of a recording as fast as the node takes it."""
        for second in range(start_s, end_s, step_s):
            for name, (stamps, rows) in run["poses"].items():
                due = (stamps >= second * 10**9) & (stamps < min(second + step_s, end_s) * 10**9)
                for stamp, row in zip(stamps[due], rows[due], strict=True):
                    self.send(name, EPOCH_NS + stamp, row)
            self.catch_up()

    def call(self, service):
        client = self.node.create_client(Trigger, f"/fastcal/{service}")
        self.until(client.service_is_ready)
        answer = client.call_async(Trigger.Request())
        self.until(answer.done)
        self.catch_up()
        return answer.result()

    def extrinsic(self):
        pose = self.extrinsics[-1].pose
        return numbers(pose.pose.position, pose.pose.orientation), pose.covariance.reshape(6, 6)


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    assert [name for _, name in socket.if_nameindex() if is_up(name)] == ["lo"], "run these with scripts/test-ros2"
    workspace = tmp_path_factory.mktemp("workspace")
    colcon = [Path(sys.executable).with_name("colcon"), "build", "--merge-install", "--paths", ROOT / "ros2"]
    subprocess.run(colcon, cwd=workspace, check=True, timeout=300)
    return workspace / "install"


def is_up(interface):
    return bool(subprocess.check_output(["ip", "link", "show", "up", "dev", interface]))


@pytest.fixture
def robot(prefix, tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path))
    rclpy.init(args=[])
    robot = Robot(prefix, tmp_path)
    yield robot
    if robot.process is not None:
        robot.process.kill()
        robot.process.wait()
    robot.node.destroy_node()
    rclpy.shutdown()
