"""`check` passes only what it measured."""

import fastcal as module
import numpy as np
import pytest
from bag_writers import IMAGE, ODOMETRY, SCAN, TF, Message
from made_robot import OPTICAL, Robot, codes, left_out, with_laser
from scan_world import EPOCH_NS, pose


def two_lasers(rear_off=None):
    robot = with_laser(off=None)
    robot.add("base_link", "rear_laser", pose(-0.3, 0, 0.2, yaw=180), rear_off)
    return robot


def test_a_sound_robot_passes_with_no_warning_whatever_else_its_bag_holds(fastcal, tmp_path):
    robot = two_lasers()
    robot.scans("rear_laser", "/rear/scan")
    robot.add("base_link", "camera_link", pose(0.3, 0, 0.6))
    robot.add("camera_link", "camera_optical_frame", OPTICAL)
    robot.odometry("camera_link", "/vio")
    robot.messages.append(Message("/image", IMAGE, EPOCH_NS, "camera_optical_frame"))
    robot.silent = {"/goal_pose": "geometry_msgs/msg/PoseStamped", "/rosout": "rcl_interfaces/msg/Log"}
    result = fastcal.json("check", *robot.write(tmp_path))
    assert (result["verdict"], result["warnings"], len(result["sensors"])) == ("within", [], 3)


def blind(robot):
    robot.scans("rear_laser", "/rear", lambda ranges: np.full(len(ranges), np.inf))


def silent(robot):
    robot.silent = {"/rear": SCAN}


def unsupported(robot):
    robot.messages.append(Message("/rear", IMAGE, EPOCH_NS, "rear_laser"))


def without_kiss(robot):
    clouds = robot.world.clouds(pose(z=0.5), "rear_laser", rings=4, columns=40)
    robot.messages += [cloud._replace(topic="/rear") for cloud in clouds]


@pytest.mark.parametrize(
    ("fault", "code"),
    [(blind, "too_few_samples"), (silent, "silent"), (unsupported, "unsupported_type"), (without_kiss, "no_odometry")],
)
def test_a_sensor_that_was_not_measured_leaves_it_undecided(fastcal, tmp_path, monkeypatch, fault, code):
    monkeypatch.setenv("FASTCAL_PYTHON", "false")
    robot = two_lasers()
    fault(robot)
    inputs = robot.write(tmp_path)
    result = fastcal.json("check", *inputs, "--report", tmp_path / "r.html", status=1)
    assert (result["verdict"], left_out(result)) == ("undecided", {"/rear": code})
    assert "not_measured" in codes(result)
    assert "Undecided" in (tmp_path / "r.html").read_text()
    assert "--ignore /rear" in fastcal("check", *inputs, status=1).stdout
    assert module.check(inputs[0]).verdict == "undecided"
    assert module.check(inputs[0], ignore="/rear")
    ignored = fastcal.json("check", *inputs, "--ignore", "/rear" if fault is silent else "rear_laser")
    assert (left_out(ignored), ignored["warnings"]) == ({"/rear": "ignored"}, [])


def test_a_robot_whose_only_sensor_is_blind_is_undecided(fastcal, tmp_path):
    robot = Robot()
    robot.add("base_link", "rear_laser", pose(-0.3, 0, 0.2))
    blind(robot)
    inputs = robot.write(tmp_path)
    assert fastcal.json("check", *inputs, "--report", tmp_path / "r.html", status=1)["verdict"] == "undecided"
    assert "was not measured" in (tmp_path / "r.html").read_text()
    assert "nothing to follow" in fastcal("calibrate", *inputs, status=2).stderr


def test_a_lasers_tilt_is_held_and_not_judged(fastcal, tmp_path):
    robot = two_lasers(pose(pitch=1.5))
    robot.scans("rear_laser", "/rear")
    inputs = robot.write(tmp_path)
    for sensor in fastcal.json("check", *inputs)["sensors"]:
        assert np.allclose(np.square(sensor["check"]["not_judged"]).sum(axis=0), [0, 0, 1, 1, 1, 0], atol=1e-6)
        assert np.allclose(np.diag(sensor["covariance"])[3:5], 0)
    rows = [
        line for line in fastcal("calibrate", *inputs).stdout.splitlines() if line.startswith(("  roll", "  pitch"))
    ]
    assert [row.split()[-1] for row in rows] == ["held"] * 4


def test_a_laser_that_is_upside_down_is_no_tilt(fastcal, tmp_path):
    robot = two_lasers(pose(roll=180))
    robot.scans("rear_laser", "/rear")
    result = fastcal.json("check", *robot.write(tmp_path), status=3)
    assert {sensor["name"]: round(sensor["check"]["rotation_deg"]) for sensor in result["sensors"]} == {
        "laser": 0,
        "rear_laser": 180,
    }


@pytest.mark.parametrize(("topic", "world"), [("/amcl", "map"), ("/pose", "origin")])
def test_a_localisation_cannot_judge_the_laser_that_it_came_from(fastcal, tmp_path, topic, world):
    robot = with_laser(pose(0.1, yaw=3))
    through_the_tree = robot.true_pose("laser") @ np.linalg.inv(pose(0.3, 0.05, 0.3))
    located = [
        one._replace(topic=topic, parent=world) for one in robot.world.wheels(through_the_tree, "base_footprint")
    ]
    robot.messages += located
    assert left_out(fastcal.json("check", *robot.write(tmp_path), status=3)) == {topic: "derived"}
    robot.messages = [one for one in robot.messages if one.type != ODOMETRY] + located
    bag = robot.write(tmp_path)[0]
    for inputs in ([bag], [f"{bag}:{topic}", f"{bag}:/scan"]):
        result = fastcal.json("check", *inputs, status=1)
        assert result["sensors"][0]["check"]["verdict"] == "undecided"
        assert "circular_reference" in codes(result)


def shares_a_topic(robot):
    scans = robot.world.scans(robot.true_pose("rear_laser"), "rear_laser")
    robot.messages += [scan._replace(stamp_ns=scan.stamp_ns + 1000) for scan in scans][:-2]


def moved_to_the_base(robot):
    robot.messages += [scan._replace(topic="/rear/scan") for scan in robot.world.scans(pose(z=0.3), "base_link")]


def silent_in_a_makers_type(robot):
    robot.silent = {"/rear": "livox_ros_driver2/msg/CustomMsg"}


def only_its_scan_is_followed(robot):
    without_kiss(robot)
    robot.scans("rear_laser", "/rear/scan")


@pytest.mark.parametrize(
    "fault", [shares_a_topic, moved_to_the_base, silent_in_a_makers_type, only_its_scan_is_followed]
)
def test_nothing_else_vouches_for_a_sensor(fastcal, tmp_path, monkeypatch, fault):
    monkeypatch.setenv("FASTCAL_PYTHON", "false")
    robot = two_lasers()
    fault(robot)
    result = fastcal.json("check", *robot.write(tmp_path), status=1)
    assert result["verdict"] == "undecided"
    assert "not_measured" in codes(result)


def test_a_sensor_is_checked_whose_driver_leaves_out_the_tf_prefix(fastcal, tmp_path):
    robot = Robot(prefix="robot1/")
    robot.add("base_link", "laser", pose(0.3, 0, 0.2), pose(0.08, yaw=4))
    robot.messages += [
        scan._replace(topic="/goalie/scan") for scan in robot.world.scans(robot.true_pose("laser"), "laser")
    ]
    assert fastcal.json("check", *robot.write(tmp_path), status=3)["verdict"] == "outside"


def test_the_copy_of_a_localisation_on_tf_is_no_judge_either(fastcal, tmp_path):
    robot = with_laser(off=None)
    wheels = [message for message in robot.messages if message.type == ODOMETRY]
    robot.messages = [message for message in robot.messages if message.type != ODOMETRY]
    robot.messages += [message._replace(topic="/odom_rf2o") for message in wheels]
    robot.messages += [message._replace(topic="/tf", type=TF) for message in wheels]
    assert "circular_reference" in codes(fastcal.json("check", *robot.write(tmp_path), status=1))
