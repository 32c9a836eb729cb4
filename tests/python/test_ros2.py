"""The node, built by colcon, as a process of its own among real ROS 2 peers. scripts/test-ros2 runs this file."""

import json
import os
import re
import signal
from pathlib import Path
from xml.etree import ElementTree

import fastcal as fc
import numpy as np
import pytest
from conftest import ROOT
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import PointStamped, PoseStamped, PoseWithCovarianceStamped, TransformStamped
from nav_msgs.msg import Odometry
from ros2_robot import EPOCH_NS, LATCHED, numbers, pose_message
from sensor_msgs.msg import Imu, NavSatFix
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

pytest_plugins = ["ros2_robot"]


@pytest.fixture(scope="session")
def knock(simulated):
    """Six minutes on a flat floor, with y as the height, and a knock after three."""
    run = simulated("knock", "--duration", "360")
    poses = {name: fc.read_poses(file) for name, file in zip(("front", "rear"), run.files, strict=True)}
    start = poses["front"][0][0]
    after = np.array(run.truth["translation"] + run.truth["quaternion_xyzw"])
    before = np.array(simulated("warehouse", "--duration", "10").guess.split(), float)
    return {"poses": {k: (t - start, rows) for k, (t, rows) in poses.items()}, "before": before, "after": after}


def assert_near(pose, truth):
    """Well under the knock's 3 cm and 2 degrees. The height is left out."""
    assert np.linalg.norm((pose - truth)[[0, 2]]) < 0.015
    assert np.degrees(2 * np.arccos(min(1, abs(pose[3:] @ truth[3:])))) < 0.5


def test_converges_reports_a_knock_converges_again_and_resumes(robot, knock):
    robot.start()
    assert robot.statuses[-1]["level"] == DiagnosticStatus.STALE
    robot.connect()
    assert not robot.extrinsics

    robot.drive(knock, 0, 175)
    status = robot.statuses[-1]
    assert (status["name"], status["status"], status["changes"]) == ("fastcal: rear", "converged", "0")
    assert status["level"] == DiagnosticStatus.OK
    assert "not estimated, and held at zero: position along y" in status["message"]
    pose, covariance = robot.extrinsic()
    assert_near(pose, knock["before"])
    assert covariance[1, 1] > 1e5
    assert np.sort(np.linalg.eigvalsh(covariance))[-2] < 0.02**2
    header = robot.extrinsics[-1].header
    assert header.frame_id == "front"
    assert 150 < header.stamp.sec - EPOCH_NS // 10**9 <= 175

    robot.drive(knock, 175, 360)
    alarm = next(status for status in robot.statuses if status["changes"] == "1")
    assert alarm["level"] == DiagnosticStatus.WARN
    degrees, moment = map(float, re.search(r"moved by .* m and (.*) deg at ([\d.]+) s", alarm["message"]).groups())
    assert degrees == pytest.approx(2, abs=0.7)
    assert moment - EPOCH_NS / 1e9 == pytest.approx(180, abs=15)
    status = robot.statuses[-1]
    assert (status["status"], status["changes"], status["level"]) == ("converged", "1", DiagnosticStatus.OK)
    pose, _ = robot.extrinsic()
    assert_near(pose, knock["after"])
    assert not robot.transforms
    assert robot.node.count_publishers("/tf") == 0

    robot.state.unlink(missing_ok=True)  # So that only the save at exit can count.
    assert robot.stop() == 0
    robot.start()
    robot.until(lambda: robot.extrinsics)
    assert robot.received() == [0, 0]
    assert (robot.statuses[-1]["status"], robot.statuses[-1]["changes"]) == ("converged", "1")
    assert np.array_equal(robot.extrinsic()[0], pose)

    robot.extrinsics.clear()
    robot.listen_to_extrinsics()
    robot.until(lambda: robot.extrinsics)  # Latched for a late subscriber.

    assert robot.call("reset").success
    assert robot.statuses[-1]["status"] == "insufficient_motion"
    robot.until(lambda: np.all(np.diag(robot.extrinsic()[1]) > 1e5))
    robot.stop(signal.SIGKILL)
    robot.start()
    assert robot.statuses[-1]["status"] == "insufficient_motion"


def test_tf_waits_for_convergence_and_for_a_guess_of_what_is_held(robot, knock):
    robot.start("broadcast_tf:=true")
    robot.connect(PoseStamped, PoseWithCovarianceStamped)
    assert robot.statuses[-1]["tf"] == "withheld until converged"
    robot.drive(knock, 0, 120)
    assert robot.statuses[-1]["status"] == "converged"
    assert "set inputs.rear.guess" in robot.statuses[-1]["tf"]
    assert not robot.transforms
    assert robot.call("save").success
    robot.stop(signal.SIGKILL)

    guess = [float(value) for value in knock["before"]]
    robot.start("broadcast_tf:=true", f"inputs.rear.guess:={json.dumps(guess)}", "inputs.rear.frame:=rear_camera")
    robot.connect()
    robot.transforms.clear()  # Those from before the first pose have the time of the node's own clock.
    robot.drive(knock, 120, 150)
    robot.transforms[:] = [sent for sent in robot.transforms if sent.header.stamp.sec < EPOCH_NS // 10**9 + 150]
    robot.until(lambda: robot.transforms)
    # From the first one on: a state saved without the guess must not pass its zero off as the height.
    for sent in (robot.transforms[0], robot.transforms[-1]):
        assert (sent.header.frame_id, sent.child_frame_id) == ("front", "rear_camera")
        assert sent.header.stamp.sec * 10**9 + sent.header.stamp.nanosec - EPOCH_NS in knock["poses"]["front"][0]
        assert_near(numbers(sent.transform.translation, sent.transform.rotation), knock["before"])
        assert sent.transform.translation.y == pytest.approx(guess[1], abs=0.005)
    assert robot.statuses[-1]["tf"] == "broadcast"
    assert "held at the guess" in robot.statuses[-1]["message"]
    assert robot.stop(signal.SIGTERM) == 0


def test_with_a_guess_the_frame_is_never_missing_and_sim_time_holds_nothing_up(robot, knock):
    guess = [float(value) for value in knock["before"]]
    robot.start("broadcast_tf:=true", f"inputs.rear.guess:={json.dumps(guess)}", "use_sim_time:=true")
    robot.until(lambda: robot.transforms)
    first = robot.transforms[0].transform
    assert np.allclose(numbers(first.translation, first.rotation), guess)
    robot.connect()
    robot.drive(knock, 100, 260)
    assert robot.statuses[-1]["changes"] == "1"
    stamps = np.array([sent.header.stamp.sec + 1e-9 * sent.header.stamp.nanosec for sent in robot.transforms])
    stamps = stamps[stamps > 0] - EPOCH_NS / 1e9
    assert np.diff([100, *stamps, 260]).max() < 0.5


def test_a_message_of_another_frame_is_not_broadcast(robot, knock, monkeypatch):
    def of_another_frame(name, stamp_ns, row):
        message = pose_message(Odometry, name, stamp_ns, row)
        message.child_frame_id = "rear_optical" if name == "rear" else ""
        robot.publishers[name].publish(message)

    monkeypatch.setattr(robot, "send", of_another_frame)
    robot.start("broadcast_tf:=true", "inputs.rear.guess:=[0.0, 0.0, -1.0, 0.0, 3.0, 0.0]")
    robot.connect()
    robot.drive(knock, 0, 90)
    status = robot.statuses[-1]
    assert (status["status"], status["level"]) == ("converged", DiagnosticStatus.WARN)
    assert "is the pose of rear_optical" in status["tf"]
    assert {sent.transform.translation.z for sent in robot.transforms} == {-1.0}
    assert not robot.extrinsics


def test_the_static_tree_gives_the_guess_and_keeps_its_child(robot, knock):
    edge = pose_message(TransformStamped, "front", 0, [0.1, -0.25, -1, 0, 1, 0, 0])
    edge.header.frame_id, edge.child_frame_id = "front", "rear"
    robot.node.create_publisher(TFMessage, "/tf_static", LATCHED).publish(TFMessage(transforms=[edge]))
    robot.start("broadcast_tf:=true")
    robot.until(lambda: "already makes it a child of front" in robot.statuses[-1]["tf"])
    robot.connect()
    robot.drive(knock, 0, 90)
    assert robot.extrinsic()[0][1] == pytest.approx(-0.25, abs=0.005)
    assert not robot.transforms


@pytest.mark.parametrize(("scenario", "kind"), [("imu", Imu), ("antenna", NavSatFix), ("antenna", PointStamped)])
def test_an_imu_or_an_antenna_is_calibrated(robot, simulated, scenario, kind):
    run = simulated(scenario, "--duration", "120")
    tables = dict(zip(("front", "rear"), map(np.loadtxt, run.files), strict=True))
    robot.start()
    robot.connect(rear=kind)
    poses = {name: (np.round(1e9 * rows[:, 0]).astype(int), rows[:, 1:]) for name, rows in tables.items()}
    robot.drive({"poses": poses}, 0, 120, 1)
    assert robot.statuses[-1]["status"] == "converged"
    assert np.linalg.norm(robot.extrinsic()[0][:2] - run.truth["translation"][:2]) < (0.02 if kind is Imu else 0.15)


def test_bad_topics_and_a_failed_save_are_diagnosed(robot):
    robot.node.create_publisher(String, "/chatter", 1)
    robot.start("inputs.rear.topic:=/chatter")
    robot.until(lambda: "its type is std_msgs/msg/String" in robot.statuses[-1]["message"])

    publisher = robot.node.create_publisher(TransformStamped, "/front/odom", 10)
    unstamped = pose_message(TransformStamped, "front", 0, [0, 0, 0, 0, 0, 0, 1])
    unstamped.child_frame_id = "base_link"
    robot.node.create_timer(0.05, lambda: publisher.publish(unstamped))
    robot.until(lambda: "no poses from /front/odom (the header's stamp is zero)" in robot.statuses[-1]["message"])
    assert "is the pose of base_link, but inputs.front.frame is front" in robot.rig["message"]

    robot.state.write_text("someone else's file")
    answer = robot.call("save")
    assert not answer.success
    assert str(robot.state) in answer.message
    assert robot.rig["level"] == DiagnosticStatus.ERROR
    assert robot.stop() == 2
    assert "refusing the state file" in robot.refusal()
    assert robot.state.read_text() == "someone else's file"


@pytest.mark.parametrize(
    ("parameter", "cause"),
    [
        ("inputs.rear.gues:=[0.0]", "inputs.rear.gues is unknown"),
        ("inputs.rear.guess:=[1, 2, 3]", "the guess has shape (3,)"),
        ("inputs.rear.topic:=not a topic", "not a topic"),
        ("options.window_size:=1", "window_size is 1"),
        ("options.window_size:=true", "window_size must be"),
        ("inputs.rear.guess:=[0, 0.3, 0, 0, 0, 0]", "must be of one type"),
        ("sensors:=[left]", "inputs.left.topic is not set"),
    ],
)
def test_bad_parameters_are_named(robot, parameter, cause):
    assert cause in robot.refusal(parameter)


def test_the_manuals_parameters_start_the_node(robot):
    (block,) = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/ros2.md").read_text(), re.S)
    (robot.folder / "rig.yaml").write_text(block)
    robot.start(file=robot.folder / "rig.yaml")
    assert robot.statuses[-1]["name"] == "fastcal: camera"


def test_the_launch_file_names_what_is_installed(prefix):
    launch = ElementTree.parse(prefix / "share/fastcal_ros/launch/fastcal.launch.xml")
    node = launch.find("node").attrib
    assert os.access(prefix / "lib" / node["pkg"] / node["exec"], os.X_OK)
    default = launch.find("arg[@name='params']").get("default")
    assert Path(re.sub(r"\$\(find-pkg-share (\w+)\)", rf"{prefix}/share/\1", default)).is_file()
    assert ElementTree.parse(prefix / "share/fastcal_ros/package.xml").findtext("version") == fc.__version__
