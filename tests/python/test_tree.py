"""From a bag to the right joint. tests/rig has the shapes of devices; these are what a bag and the command add."""

import os
import sys
import threading

import fastcal as module
import numpy as np
import pytest
from bag_writers import CLOUD, IMAGE, ODOMETRY, STRING, TF, Message, write_mcap
from made_robot import OFF, OPTICAL, Robot, codes, left_out, origins_of, with_laser
from poses import miss, pose_of
from scan_world import EPOCH_NS, in_order, pose, row_of, static

WITH_KISS = {**os.environ, "FASTCAL_PYTHON": sys.executable}


@pytest.fixture
def correct(fastcal, tmp_path):
    """Corrects the robot's URDF, sees that just these joints became true, and returns the result."""

    def run(robot, children, *flags, **options):
        new = tmp_path / "new.urdf"
        result = fastcal.json("calibrate", *robot.write(tmp_path), "--write-urdf", new, *flags, **options)
        changed = robot.changed_in(new)
        assert sorted(changed) == sorted(children)
        for child, matrix in changed.items():
            assert np.allclose(matrix, robot.joints[child][1] @ robot.errors.get(child, pose()), atol=0.012), child
        return result

    return run


@pytest.mark.parametrize(
    "names",
    [
        {"root": "robot_base_footprint", "chassis": "robot_base_link"},
        {"root": "ground", "chassis": "hull"},
        {"prefix": "amr_07/"},
    ],
)
def test_a_healthy_robot_gives_its_joint_and_no_warning(fastcal, correct, tmp_path, names):
    result = correct(with_laser(**names), ["laser"])
    assert result["warnings"] == []
    assert {diagnostic["severity"] for diagnostic in result["diagnostics"]} == {"info"}
    inputs = [tmp_path / "run.mcap", "--urdf", tmp_path / "robot.urdf", "--export"]
    assert f"--child-frame-id {names.get('prefix', '')}laser" in fastcal("calibrate", *inputs, "ros2").stdout
    assert '<child link="laser"/>' in fastcal("calibrate", *inputs, "urdf").stdout


def test_a_panel_stays_unless_its_joint_is_named(fastcal, correct, tmp_path):
    robot = Robot()
    robot.add("base_link", "rear_panel", pose(-0.4, 0, 0.1, yaw=180))
    robot.add("rear_panel", "rear_sonar", pose(0, 0.1, 0))
    robot.add("rear_panel", "rear_laser", pose(0.03, -0.1, 0.05), OFF)
    robot.scans("rear_laser")
    correct(robot, ["rear_laser"])
    inputs = robot.write(tmp_path)
    assert "It also moves rear_" in fastcal("calibrate", *inputs, "--joint", "rear_laser=rear_panel_joint").stdout
    joint = module.calibrate(inputs[0], joint={"rear_laser": "rear_panel"}).sensors[0].joint
    assert (joint.child, sorted(joint.carries)) == ("rear_panel", ["rear_laser", "rear_sonar"])
    assert (
        "no fixed joint or link that holds" in fastcal("calibrate", *inputs, "--joint", "rear_laser=x", status=2).stderr
    )


def test_a_drivers_frames_come_from_the_bag_and_stay(fastcal, correct, tmp_path):
    robot = Robot()
    robot.add("base_link", "unit", pose(0.2, 0, 0.4), OFF)
    robot.add("unit", "beam", pose(z=0.036, yaw=180), driver="driver")
    robot.add("unit", "gyro", pose(0.006, -0.012, 0.008), driver="driver")
    robot.scans("beam")
    correct(robot, ["unit"])
    assert fastcal.json("calibrate", tmp_path / "run.mcap")["sensors"][0]["joint"]["child"] == "unit"


def test_a_sensor_that_the_urdf_lacks_does_not_block_the_others(correct):
    robot = with_laser()
    robot.add("base_link", "camera", pose(0.2, 0, 0.8), OFF, driver="launch file")
    robot.odometry("camera", "/vio")
    (warning,) = correct(robot, ["laser"])["warnings"]
    assert warning.startswith("the URDF is not corrected for camera")


def test_a_sensor_on_a_sensor_is_corrected_once(correct):
    robot = with_laser()
    robot.add("laser", "camera", pose(0.1, 0, 0.2))
    robot.odometry("camera", "/vio")
    joints = {sensor["name"]: sensor["joint"] for sensor in correct(robot, ["laser", "camera"])["sensors"]}
    assert (joints["laser"]["significant"], joints["camera"]["significant"]) == (True, False)


def test_the_bags_own_urdf_is_used_and_corrected(fastcal, tmp_path):
    robot = with_laser()
    robot.messages.append(Message("/robot_description", STRING, EPOCH_NS, robot.urdf()))
    result = fastcal.json("calibrate", robot.write(tmp_path)[0], "--write-urdf", tmp_path / "new.urdf")
    assert result["sensors"][0]["joint"]["name"] == "laser_joint"
    assert list(robot.changed_in(tmp_path / "new.urdf")) == ["laser"]


def panning_robot():
    robot = with_laser()
    robot.add("base_link", "pan", pose(yaw=40))
    robot.moving.add("pan")
    robot.add("pan", "camera", pose(0.1, 0, 0.5), OFF)
    robot.odometry("camera", "/vio")
    return robot


def test_a_joint_that_stood_still_is_composed_through(correct):
    robot = panning_robot()
    for count, (_, stamp) in enumerate(robot.world.ticks(5)):  # Its encoder flickers.
        robot.messages.append(robot.edge("pan", "/tf", stamp)._replace(pose=row_of(pose(yaw=40 + 0.088 * (count % 2)))))
    assert correct(robot, ["laser", "camera"])["warnings"] == []


def test_a_joint_that_was_seen_only_at_the_start_may_have_moved(correct):
    robot = panning_robot()
    robot.messages += [robot.edge("pan", "/tf", stamp) for _, stamp in robot.world.ticks(5)[:2]]
    assert "behind_moving_joint" in codes(correct(robot, ["laser"]))


@pytest.mark.parametrize("recorded", [False, True])
def test_a_sensor_behind_a_moving_joint_is_never_exported_as_fixed(fastcal, correct, tmp_path, recorded):
    robot = panning_robot()
    for tick, stamp in robot.world.ticks(5) * recorded:
        robot.messages.append(robot.edge("pan", "/tf", stamp)._replace(pose=row_of(pose(yaw=40 + 1e-3 * tick))))
    assert "behind_moving_joint" in codes(correct(robot, ["laser"]))
    bag, *urdf = robot.write(tmp_path)
    flags = [*([] if recorded else urdf), "--export", "ros2"]
    assert "camera" not in fastcal("calibrate", bag, *flags).stdout
    assert "can move" in fastcal("calibrate", f"{bag}:/odom", f"{bag}:/vio", *flags, status=2).stderr
    assert left_out(fastcal.json("check", bag, *urdf, "--max-deg", "5", status=1))["/vio"] == "behind_moving_joint"


def test_the_joints_do_not_depend_on_the_order_of_the_inputs(fastcal, tmp_path):
    robot = Robot()
    robot.add("base_link", "laser", pose(0.3, 0.05, 0.2, pitch=2), OFF)
    robot.add("base_link", "camera", pose(0.4, 0, 0.8, pitch=15), pose(0.02, 0, 0, 0, 3, 1))
    robot.scans("laser")
    robot.odometry("camera", "/vio")
    bag, *urdf = robot.write(tmp_path)
    found = []
    for order in (["odom", "vio", "scan"], ["vio", "odom", "scan"], ["scan", "vio", "odom"]):
        fastcal("calibrate", *(f"{bag}:/{topic}" for topic in order), *urdf, "--write-urdf", tmp_path / "new.urdf")
        found.append(origins_of((tmp_path / "new.urdf").read_text()))
    for origins in found:
        for child in ("laser", "camera"):
            assert np.allclose(origins[child], found[0][child], atol=0.006)
            assert origins[child][2, 3] == pytest.approx(robot.joints[child][1][2, 3], abs=1e-4)
        assert np.allclose(origins["laser"][2, :3], robot.joints["laser"][1][2, :3], atol=1e-3)


def test_the_wheels_are_the_stream_that_never_slides(correct):
    robot = with_laser(root="ground", chassis="hull")
    robot.messages = [one._replace(topic="/a") if one.type == ODOMETRY else one for one in robot.messages]
    for topic, frame, error in (("/odom", "ground", pose(0.04, yaw=1)), ("/drive/odom", "hull", pose(0, 0, 0, 1, -1))):
        moved = np.linalg.inv(error) @ robot.world.path @ error @ robot.true_pose(frame)
        ticks = robot.world.ticks(50)
        robot.messages += [Message(topic, ODOMETRY, stamp, "odom", frame, row_of(moved[tick])) for tick, stamp in ticks]
    assert left_out(correct(robot, ["laser"])) == {"/odom": "redundant", "/drive/odom": "redundant"}


def test_a_filtered_scan_is_better_than_its_twin_and_a_large_cloud_is_ordinary(correct):
    robot = Robot()
    robot.add("base_link", "laser", pose(0.3, 0.05, 0.2), OFF)
    robot.scans("laser", "/scan", lambda ranges: np.r_[np.full(60, 0.3), ranges[60:]])
    robot.scans("laser", "/scan_without_chassis", lambda ranges: np.r_[np.full(60, np.inf), ranges[60:]])
    robot.messages.append(Message("/depth", CLOUD, EPOCH_NS, "depth", pose=np.ones((4_200_000, 4))))
    result = correct(robot, ["laser"])
    assert left_out(result) == {"/scan": "redundant", "/depth": "too_few_samples"}
    assert "samples_left_out" not in codes(result)


def test_a_cloud_outranks_the_scan_made_from_it(fastcal, tmp_path):
    robot = with_laser()
    robot.messages += robot.world.clouds(robot.true_pose("laser"), "laser", columns=180)
    bag = robot.write(tmp_path)[0]
    assert left_out(fastcal.json("calibrate", bag, env=WITH_KISS)) == {"/scan": "redundant"}
    without = fastcal.json("calibrate", bag, env={**os.environ, "FASTCAL_PYTHON": "false"})
    assert left_out(without) == {"/points": "no_odometry"}
    assert miss(without["sensors"][0], robot.true_pose("laser"))[0] < 0.01


def test_every_sensor_topic_that_is_not_used_is_named(fastcal, tmp_path):
    robot = with_laser()
    robot.messages.append(Message("/image", IMAGE, EPOCH_NS, "camera"))
    robot.messages.append(Message("/chatter", STRING, EPOCH_NS, "hello"))
    robot.silent = {"/livox/lidar": "livox_ros_driver2/msg/CustomMsg"}
    bag = robot.write(tmp_path)[0]
    assert left_out(fastcal.json("calibrate", bag)) == {"/image": "unsupported_type", "/livox/lidar": "silent"}
    named = module.calibrate(f"{bag}:/odom", f"{bag}:/scan")
    assert [(entry.input, entry.code) for entry in named.left_out] == [
        ("/image", "not_named"),
        ("/livox/lidar", "not_named"),
    ]


@pytest.mark.parametrize("flags", [[], ["--invert", "marker"]])
def test_an_arms_detector_corrects_the_cameras_joint(fastcal, tmp_path, flags):
    t = np.arange(900) / 15
    waves = np.sin(np.outer(t, [0.5, 0.7, 0.9, 0.6, 0.8, 1.1]) + np.arange(6)) * [0.2, 0.2, 0.1, 25, 25, 40]
    hands, described = [pose(0.4, 0, 0.5) @ pose(*row) for row in waves], pose(0.05, 0, 0.08, 0, -80, 0)
    messages = [static("tool0", "camera_link", described), static("camera_link", "camera_optical_frame", OPTICAL)]
    for time, hand in zip(t, hands, strict=True):
        seen = np.linalg.inv(hand @ described @ OFF @ OPTICAL) @ pose(0.6, 0.1, 0, yaw=30)
        for parent, child, matrix in (("base_link", "tool0", hand), ("camera_optical_frame", "marker", seen)):
            messages.append(Message("/tf", TF, EPOCH_NS + int(1e9 * time), parent, child, row_of(matrix)))
    write_mcap(tmp_path / "arm.mcap", in_order(messages))
    inputs = [f"{tmp_path}/arm.mcap:/tf:{chain}" for chain in ("base_link.tool0", "camera_optical_frame.marker")]
    joint = fastcal.json("calibrate", *inputs, *flags)["sensors"][0]["joint"]
    assert (joint["parent"], joint["child"], joint["carries"]) == ("tool0", "camera_link", ["camera_optical_frame"])
    assert np.allclose(pose_of(joint["corrected"]), described @ OFF, atol=1e-3)
    fastcal("check", *inputs, *flags, "--max-m", "0.002", status=3)


def test_a_urdf_is_written_into_a_pipe_and_to_standard_output(fastcal, tmp_path):
    inputs, pipe, received = with_laser().write(tmp_path), tmp_path / "pipe", []
    os.mkfifo(pipe)
    reader = threading.Thread(target=lambda: received.append(pipe.read_text()), daemon=True)
    reader.start()
    fastcal("calibrate", *inputs, "--write-urdf", pipe)
    reader.join(10)
    assert pipe.is_fifo()
    assert "laser" in origins_of(received[0])
    with (tmp_path / "out").open("w") as out:
        fastcal("calibrate", *inputs, "--write-urdf", "/dev/stdout", stdout=out)
    assert (tmp_path / "out").read_text().startswith(received[0] + "Joint of")


@pytest.mark.parametrize("path", [":/nowhere", "/nowhere:", "."])
def test_the_lidars_worker_imports_nothing_from_the_working_folder(fastcal, tmp_path, path):
    robot = Robot()
    robot.messages += list(robot.world.clouds(pose(z=0.8), columns=90))[:30]
    for name in ("sitecustomize", "numpy", "socket"):
        (tmp_path / f"{name}.py").write_text("open('imported', 'w')")
    bag = robot.write(tmp_path)[0]
    done = fastcal("inspect", f"{bag}:/points", cwd=tmp_path, env={**WITH_KISS, "PYTHONPATH": path})
    assert "registered by KISS-ICP" in done.stdout
    assert not (tmp_path / "imported").exists()


def test_ten_thousand_frames_in_a_chain(correct):
    robot = with_laser()
    for number in range(10_000):
        robot.add(f"link{number - 1}" if number else "base_link", f"link{number}", pose(0.001))
    correct(robot, ["laser"])
