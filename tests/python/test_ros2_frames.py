"""The node with lasers and a camera, which it finds by itself. scripts/test-ros2 runs this file."""

import time

import numpy as np
import pytest
from bag_writers import IMU, TF, TWIST, Message, serialize
from diagnostic_msgs.msg import DiagnosticStatus
from made_camera import add_camera
from made_rig import FRONT, REAR, Rig, difference
from poses import matrices
from rclpy.qos import QoSProfile
from ros2_robot import LATCHED
from scan_world import in_order, pose

pytest_plugins = ["ros2_robot"]
KNOCK_S = 75


class KnockedRig(Rig):
    """At `KNOCK_S` its rear laser is turned by 2°."""

    def at(self, seconds, frame):
        is_knocked = (frame == "rear") & (np.asarray(seconds) > KNOCK_S)
        return super().at(seconds, frame) @ np.where(is_knocked[..., None, None], pose(yaw=2), pose())


class Player:
    """Publishes a rig's messages, several times as fast as they were recorded."""

    def __init__(self, robot, rig):
        self.robot, self.rig, self.messages, self.publishers = robot, rig, in_order(rig.messages), {}
        edges = [rig.edge(child) for child in rig.joints]
        for message in [edges[0], *self.messages]:
            if message.topic not in self.publishers:
                package, _, name = message.type.split("/")
                kind = getattr(__import__(f"{package}.msg", fromlist=[name]), name)
                qos = LATCHED if message.topic == "/tf_static" else QoSProfile(depth=200)
                self.publishers[message.topic] = robot.node.create_publisher(kind, message.topic, qos)
        self.publishers["/tf_static"].publish(serialize(edges[0]._replace(path=edges), "cdr"))
        self.seconds = 0

    def play(self, until_s, stop=lambda: False):
        """Once the node has its inputs, each half second waits until it has counted them."""
        while self.seconds < until_s and not stop():
            self.seconds += 0.5
            while self.messages and self.messages[0].stamp_ns < self.rig.stamp(self.seconds):
                message = self.messages.pop(0)
                self.publishers[message.topic].publish(serialize(message, "cdr"))
            deadline = time.monotonic() + (0.1 if self.robot.sensors else 0.25)
            self.robot.until(lambda deadline=deadline: time.monotonic() > deadline)
            if self.robot.sensors:
                self.robot.catch_up()

    def miss(self, name, truth):
        status = self.robot.sensors[name]
        found = matrices([*map(float, f"{status['translation']} {status['quaternion_xyzw']}".split())])[0]
        error = difference(found, truth)
        return np.linalg.norm(error[:3]), np.degrees(np.linalg.norm(error[3:]))


def start_finding(robot, *parameters):
    robot.launch(*parameters, file=robot.prefix / "share/fastcal_ros/config/auto.yaml")
    robot.until(lambda: robot.rig)
    assert robot.rig["message"].startswith("looking for sensors")


def test_two_lasers_and_a_camera_are_found_and_calibrated_and_a_knock_is_flagged(robot):
    rig = add_camera(KnockedRig(1, KNOCK_S + 20).wheels().laser("front", FRONT).laser("rear", REAR))
    player = Player(robot, rig)
    start_finding(robot)
    player.play(KNOCK_S)
    assert set(robot.sensors) == {"front", "rear", "camera_optical_frame"}, robot.log()
    for name, status in robot.sensors.items():
        assert (status["status"], status["changes"]) == ("converged", "0"), status
        assert np.all(np.array(player.miss(name, rig.true_pose(name))) < (0.025, 0.5)), status
    assert "rotation" in robot.sensors["rear"]["held"]

    player.play(KNOCK_S + 15, lambda: robot.sensors["rear"]["changes"] == "1")
    print(f"flagged after {player.seconds - KNOCK_S} s")
    assert {name: status["changes"] for name, status in robot.sensors.items()} == {
        "front": "0",
        "rear": "1",
        "camera_optical_frame": "0",
    }
    assert robot.sensors["rear"]["level"] == DiagnosticStatus.WARN

    assert robot.stop() == 0
    player.messages = [one for one in in_order(rig.messages) if one.parent != "rear"]
    player.seconds = 0
    start_finding(robot)
    player.play(30, lambda: robot.sensors)
    assert robot.sensors["front"]["status"] == "converged"
    assert robot.sensors["rear"]["level"] == DiagnosticStatus.STALE
    assert "was not found among the topics" in robot.sensors["rear"]["message"]


def test_a_configured_camera_finds_its_lens(robot):
    rig = add_camera(Rig(2, 45).wheels(), kind="depth")
    player = Player(robot, rig)
    topics = {"front": ("/odom", "base_footprint"), "rear": ("/camera/image_rect/compressed", "camera_optical_frame")}
    robot.start(
        *(
            f"inputs.{name}.{key}:={value}"
            for name, pair in topics.items()
            for key, value in zip(("topic", "frame"), pair, strict=True)
        )
    )
    player.play(45)
    assert np.all(np.array(player.miss("rear", rig.true_pose("camera_optical_frame"))) < (0.03, 0.5)), robot.sensors


@pytest.mark.parametrize("is_split", [False, True])
def test_an_imu_that_starts_with_zeros_or_has_two_topics_keeps_its_accelerometer(robot, is_split):
    rig = Rig(3, 70).wheels().imu("imu", pose(0.2, 0.1, 0.2))
    samples = [one for one in rig.messages if one.type == IMU]
    rates = [one._replace(pose=one.pose * [1, 1, 1, 0, 0, 0]) for one in samples]
    forces = [one._replace(topic="/imu_accel", pose=one.pose * [0, 0, 0, 1, 1, 1]) for one in samples[::2]]
    rig.messages = [one for one in rig.messages if one.type != IMU] + (
        rates + forces if is_split else rates[:40] + samples[40:]
    )
    player = Player(robot, rig)
    if is_split:
        start_finding(robot)
    else:
        robot.start(
            "inputs.front.topic:=/odom",
            "inputs.front.frame:=base_footprint",
            "inputs.rear.topic:=/imu",
            "inputs.rear.frame:=imu",
        )
        robot.until(lambda: player.publishers["/imu"].get_subscription_count())
    player.play(70)
    (status,) = robot.sensors.values()
    assert status["held"] == "position along z", status
    assert np.all(np.array(player.miss(*robot.sensors, rig.true_pose("imu"))) < (0.06, 1.5)), status


@pytest.mark.parametrize("form", [TF, TWIST])
def test_the_wheels_may_be_an_edge_of_tf_or_velocities(robot, form):
    rig = Rig(4, 60).wheels()
    if form == TF:
        rig.messages = [one._replace(topic="/tf", type=TF) for one in rig.messages]
    else:
        steps = [*zip(*rig.steps(), strict=True)][:6000:5]
        twists = ([100 * travel, 0, 0, 0, 0, 100 * turn] for travel, turn in steps)
        rig.messages = [
            Message("/wheels", TWIST, rig.stamp(i / 20), rig.root, pose=one) for i, one in enumerate(twists)
        ]
    player = Player(robot, rig.laser("front", FRONT))
    start_finding(robot)
    player.play(60)
    assert np.all(np.array(player.miss("front", rig.true_pose("front"))) < (0.02, 0.5)), robot.sensors
