"""One bag in, the whole robot out."""

import json
import os
import re
import shlex
import subprocess
import sys
from xml.etree import ElementTree

import fastcal as module
import numpy as np
import pytest
from bag_writers import POSE, write_mcap, write_ros1
from poses import miss, pose_of
from robots import BASE, DESCRIBED, TRUE, URDF, robot_messages
from scan_world import World, in_order, pose, static
from scipy.spatial.transform import Rotation

WITH_KISS = {**os.environ, "FASTCAL_PYTHON": sys.executable}


@pytest.fixture(scope="module")
def messages():
    return robot_messages(1)


@pytest.fixture(scope="module")
def bag(messages, tmp_path_factory):
    path = tmp_path_factory.mktemp("robot") / "run.mcap"
    write_mcap(path, messages)
    return path


def assert_joints(result, children=tuple(TRUE)):
    joints = {sensor["joint"]["child"]: sensor["joint"] for sensor in result["sensors"]}
    assert sorted(joints) == sorted(children)
    for child, joint in joints.items():
        metres, degrees = miss({**joint["corrected"], "held": []}, TRUE[child])
        assert (joint["parent"], joint["significant"]) == ("base_link", True)
        assert np.allclose(pose_of(joint["was"]), DESCRIBED[child])
        assert metres < 0.012
        assert degrees < 0.3


@pytest.mark.parametrize(("seed", "write"), [(2, write_mcap), (3, write_ros1)])
def test_the_bag_alone_gives_every_joint(fastcal, tmp_path, seed, write):
    write(tmp_path / "run", robot_messages(seed))
    result = fastcal.json("calibrate", tmp_path / "run")
    assert_joints(result)
    assert all(sensor["odometry"]["turn_scale"] == pytest.approx(1.04, abs=0.005) for sensor in result["sensors"])


def test_it_says_what_it_chose_and_the_command_that_it_prints_does_the_same(fastcal, bag):
    result = fastcal.json("calibrate", bag)
    chosen, left_out = result["diagnostics"][0]["message"], {one["input"]: one["message"] for one in result["left_out"]}
    assert "took /odom as the reference" in chosen
    for topic, why in (("/vio/base_odom", "already gives base_link"), ("/fix", "too few usable")):
        assert why in left_out[topic]
    assert fastcal.json(*shlex.split(chosen.split("edit: fastcal ")[1]))["sensors"] == result["sensors"]
    assert json.loads(module.calibrate(bag).to_json()) == result


def test_check_takes_the_mounts_from_the_tree(fastcal, bag, messages, tmp_path):
    assert "Joint from base_link to camera_link" in fastcal("check", bag, status=3).stdout
    write_mcap(tmp_path / "right.mcap", [*messages, *(static("base_link", *entry) for entry in TRUE.items())])
    result = fastcal.json("check", tmp_path / "right.mcap")
    assert [sensor["joint"]["significant"] for sensor in result["sensors"]] == [False, False]


@pytest.mark.parametrize(
    "inputs",
    [
        ["BAG:/odom", "BAG:/vio/odom"],
        ["BAG:/vio/odom", "BAG:/odom"],
        ["wheels=BAG:/odom", "cam=BAG:/vio/odom"],
        ["BAG:/odom", "camera_link=BAG:/vio/base_odom"],
        ["BAG:/vio/odom", "BAG:/scan", "BAG:/odom"],
    ],
)
def test_the_joint_is_the_one_that_the_tree_has(fastcal, bag, inputs):
    inputs = [text.replace("BAG", str(bag)) for text in inputs]
    result = fastcal.json("calibrate", *inputs)
    assert_joints(result, list(TRUE)[: len(inputs) - 1])
    joints = ElementTree.fromstring(f"<r>{fastcal('calibrate', *inputs, '--export', 'urdf').stdout}</r>")
    assert {joint.find("parent").get("link") for joint in joints} == {"base_link"}
    assert {joint.find("child").get("link") for joint in joints} <= set(TRUE)


@pytest.mark.parametrize("topics", [("/odom", "/scan"), ("/scan", "/odom"), ("/odom", "/vio/odom")])
def test_it_says_that_a_lasers_tilt_is_assumed(fastcal, bag, topics):
    found = fastcal.json("calibrate", *(f"{bag}:{topic}" for topic in topics))["diagnostics"]
    assert [one["sensor"] for one in found if one["code"] == "tilt_assumed"] == ["laser"] * ("/scan" in topics)


def test_what_is_no_mount_is_not_exported(fastcal, bag, messages, tmp_path):
    assert (
        "error of a joint"
        in fastcal("calibrate", f"{bag}:/odom", f"{bag}:/vio/base_odom", "--export", "urdf", status=2).stderr
    )
    unnamed = tmp_path / "unnamed.mcap"
    write_mcap(unnamed, [one._replace(type=POSE) if one.topic == "/vio/odom" else one for one in messages])
    assert (
        "is a topic"
        in fastcal("calibrate", f"{unnamed}:/odom", f"{unnamed}:/vio/odom", "--export", "ros2", status=2).stderr
    )
    assert_joints(
        fastcal.json("calibrate", f"{unnamed}:/odom", f"camera_optical_frame={unnamed}:/vio/odom"), ["camera_link"]
    )


def test_a_chain_that_only_repeats_the_tree_is_refused(fastcal, bag):
    for inputs in ([f"{bag}:/odom", f"{bag}:/tf:odom.laser"], [f"{bag}:/tf:odom.laser", f"{bag}:/tf:odom.camera_link"]):
        assert "only repeat the robot's description" in fastcal("check", *inputs, status=2).stderr


def test_one_bad_sensor_does_not_spoil_the_rest(fastcal, messages, tmp_path):
    write_mcap(tmp_path / "run.mcap", in_order(messages, World(9, 90).odometry("/other/odom", "other", pose())))
    result = fastcal.json("calibrate", tmp_path / "run.mcap")
    assert_joints(result)
    assert "other is left out of the result, its status being inconsistent" in result["warnings"]


def test_a_corrected_urdf_differs_only_in_its_origins(fastcal, bag, tmp_path):
    (tmp_path / "robot.urdf").write_text(URDF)
    flags = ["--urdf", tmp_path / "robot.urdf", "--write-urdf"]
    fastcal("calibrate", bag, *flags, tmp_path / "new.urdf")
    text = (tmp_path / "new.urdf").read_text()
    assert re.sub(r'<origin xyz="[^"]*" rpy="[^"]*"/>', "", text) == re.sub(r"<origin rpy.*?/>", "", URDF, flags=re.S)
    camera, _, laser = (joint.find("origin") for joint in ElementTree.fromstring(text).findall("joint"))
    assert np.allclose(np.array(camera.get("xyz").split(), float), [0.33, 0.02, 0.95], atol=0.01)
    assert abs(float(laser.get("rpy").split()[0])) == pytest.approx(np.pi, abs=0.01)
    assert fastcal.json("check", bag, "--urdf", tmp_path / "new.urdf")["verdict"] == "within"
    fastcal("calibrate", bag, *flags, tmp_path / "robot.urdf", status=2)
    assert (tmp_path / "robot.urdf").read_text() == URDF


def test_an_unsettled_estimate_that_agrees_leaves_its_joint_alone(fastcal, simulated, tmp_path):
    run = simulated("handheld", "--duration", "1.5")
    (sensor,) = fastcal.json("calibrate", *run.files)["sensors"]
    assert sensor["status"] == "converging"
    xyz = " ".join(f"{value:.3f}" for value in sensor["translation"])
    rpy = " ".join(f"{value:.4f}" for value in Rotation.from_quat(sensor["quaternion_xyzw"]).as_euler("xyz"))
    links = '<parent link="imu"/><child link="camera"/>'
    text = f'<robot name="r"><joint name="j" type="fixed">{links}<origin xyz="{xyz}" rpy="{rpy}"/></joint></robot>'
    (tmp_path / "robot.urdf").write_text(text)
    said = fastcal("calibrate", *run.files, "--urdf", tmp_path / "robot.urdf", "--write-urdf", tmp_path / "new").stderr
    assert "left as it was" in said
    assert (tmp_path / "new").read_text() == text
    exported = fastcal("calibrate", *run.files, "--urdf", tmp_path / "robot.urdf", "--export", "urdf").stdout
    assert "Left as it was" in exported
    assert f'xyz="{" ".join(f"{float(value):.9f}" for value in xyz.split())}"' in exported
    shown = fastcal("calibrate", *run.files, "--urdf", tmp_path / "robot.urdf", "--report", tmp_path / "r.html").stdout
    assert "Exports keep it as it was" in shown
    assert "Exports keep it as it was" in (tmp_path / "r.html").read_text()


def test_for_xacro_it_prints_the_lines_to_change(fastcal, bag, tmp_path):
    (tmp_path / "robot.xacro").write_text(URDF.replace("0.3 0 0.95", "${ahead} 0 0.95"))
    said = fastcal(
        "calibrate", bag, "--urdf", tmp_path / "robot.xacro", "--write-urdf", tmp_path / "new", status=2
    ).stderr
    assert re.search(r'robot.xacro:5: set the joint from base_link to camera_link to <origin xyz="0.3[23]', said)
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (URDF[:-20], "is not XML"),
        ("<sdf/>", "<robot>"),
        (URDF.replace("0.3 0 0.95", "0,3 0 1"), ":5: the joint 'camera_joint'"),
    ],
)
def test_a_bad_urdf_is_refused_with_its_cause(fastcal, bag, tmp_path, text, cause):
    (tmp_path / "robot.urdf").write_text(text)
    assert cause in fastcal("calibrate", bag, "--urdf", tmp_path / "robot.urdf", status=2).stderr


def test_a_pasted_export_starts_every_publisher_and_no_name_becomes_an_option(fastcal, bag, tmp_path):
    (tmp_path / "ros2").write_text(
        '#!/bin/sh\necho "$@" >> started\n'
        "for i in 1 2 3 4 5 6 7 8 9; do [ $(wc -l < started) = 2 ] && exit; sleep 0.3; done; echo alone >> started\n"
    )
    (tmp_path / "ros2").chmod(0o755)
    script = fastcal("calibrate", bag, "--export", "ros2").stdout
    subprocess.run(
        ["bash", "-c", script + "wait"], cwd=tmp_path, env={"PATH": f"{tmp_path}:{os.environ['PATH']}"}, check=True
    )
    assert sorted(line.split()[-1] for line in (tmp_path / "started").read_text().splitlines()) == sorted(TRUE)
    arrays = [module.read_poses(f"{bag}:{topic}") for topic in ("/odom", "/vio/odom")]
    for name in ("--ros-args", "__ns:=/x"):
        with pytest.raises(module.Error, match="for an option"):
            module.calibrate(*arrays, names=["base", name]).export("ros2")


def test_the_report_shows_the_joints(fastcal, bag, tmp_path):
    fastcal("calibrate", bag, "--report", tmp_path / "report.html")
    assert (tmp_path / "report.html").read_text().count("<th>should be<td") == 2


def test_a_bare_corridor_gives_gaps_and_no_invented_motion(tmp_path):
    world = World(1, 20)
    world.hall, world.boxes = np.array([[-100, -1.2, 0], [100, 1.2, 3]]), world.boxes[:0]
    world.path = np.array([pose(x=0.007 * tick) for tick in range(2000)])
    write_mcap(tmp_path / "run.mcap", world.scans(pose(z=0.3)))
    with pytest.warns(UserWarning, match="as in a bare corridor"):
        assert np.isfinite(module.read_poses(f"{tmp_path / 'run.mcap'}:/scan")[1][:, 0]).sum() < 5


@pytest.fixture(scope="module")
def lidar(tmp_path_factory):
    world, mount = World(1, 45), pose(0.25, -0.1, 0.8, 1, -2, 30)
    path = tmp_path_factory.mktemp("lidar") / "run.mcap"
    write_mcap(
        path,
        in_order(
            world.wheels(BASE),
            world.clouds(BASE @ mount, columns=240, skewed=True),
            world.odometry("/vio", "camera", pose()),
        ),
    )
    return path, mount


def test_a_lidar_gets_its_height_from_the_floor(fastcal, lidar, tmp_path):
    path, mount = lidar
    result = fastcal.json(
        "calibrate",
        f"{path}:/odom",
        f"{path}:/points",
        "--reference-height",
        "0.05",
        "--report",
        tmp_path / "r.html",
        env=WITH_KISS,
    )
    (sensor,) = result["sensors"]
    metres, degrees = miss(sensor, mount)
    assert (sensor["held"], sensor["floor_height"]) == ([], pytest.approx(0.85, abs=0.01))
    assert metres < 0.03
    assert degrees < 0.5
    assert "height_from_floor" in [one["code"] for one in result["diagnostics"]]
    registered = re.search(r"(\d+) of 450 clouds registered", (tmp_path / "r.html").read_text())
    assert 450 / 5 <= int(registered[1]) < 450 / 3


def test_without_the_extra_it_says_how_to_get_it(fastcal, lidar):
    path, without = lidar[0], {**os.environ, "FASTCAL_PYTHON": "false"}
    assert (
        "pip install kiss-icp" in fastcal("calibrate", f"{path}:/odom", f"{path}:/points", status=2, env=without).stderr
    )
    result = fastcal.json("calibrate", path, env=without)
    assert [sensor["name"] for sensor in result["sensors"]] == ["camera"]
    assert "pip install kiss-icp" in result["warnings"][0]


def test_the_public_robots(fastcal, data_dir):
    def sensors(name):
        result = fastcal.json("calibrate", data_dir / "robots" / name, env=WITH_KISS, status=None)
        return {sensor["name"]: sensor for sensor in result["sensors"]}

    # The logs of fr079 and intel give no trustworthy mount, so theirs are FastCal's own answers: these two rows only
    # notice a change. The TurtleBot's is its maker's.
    for name, frame, mount, most_m in (
        ("turtlebot3", "base_scan", pose(-0.032, 0, 0.182), 0.02),
        ("fr079", "laser", pose(0.002, 0.006, yaw=-0.3), 0.05),
        ("intel", "laser", pose(0.095, 0.003, yaw=-0.2), 0.05),
    ):
        sensor = sensors(name)[frame]
        metres, degrees = miss(sensor, mount)
        assert len(sensor["held"]) == 3, name
        assert metres < most_m, name
        assert degrees < 1.5, name
    assert sensors("kitti-0005")["velodyne"]["floor_height"] == pytest.approx(1.75, abs=0.05)
