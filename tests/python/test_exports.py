"""Each export, loaded by the parser that its tool uses, maps a point as that tool would."""

import re

import cv2
import fastcal as module
import numpy as np
import pytest
import xacro
import yaml
from conftest import ROOT
from made_camera import BARREL, add_camera
from made_rig import TOP, Rig
from made_robot import OFF, origins_of, with_laser
from poses import matrices, tum
from scan_world import pose
from test_arm_files import Arm, rows
from test_imu_drivers import HandHeld

POINT = np.array([1.5, -0.7, 2.0, 1.0])
T_CAMERA_OTHER = pose(0.6, 0.02, -0.03, 2, 5, -3)
LATE_S = 0.04


def assert_maps(found, truth, metres=0.02):
    assert np.linalg.norm(np.asarray(found) @ POINT - truth @ POINT) < metres


def from_parts(translation, rows):
    return np.vstack([np.c_[np.reshape(rows, (3, 3)), translation], [0, 0, 0, 1]])


def from_origin(fields):
    return pose(*(fields[key] for key in "xyz"), *np.degrees([fields[key] for key in ("roll", "pitch", "yaw")]))


def storage(text, folder):
    (folder / "export.yaml").write_text(text)
    return cv2.FileStorage(str(folder / "export.yaml"), cv2.FILE_STORAGE_READ)


def listed(node):
    return [listed(node.at(i)) for i in range(node.size())] if node.isSeq() else node.real()


@pytest.fixture(scope="module")
def held(tmp_path_factory):
    """An IMU, a camera whose unit is 3 m, and a metric sensor 0.6 m beside it. Both are stamped late."""
    rig, folder = HandHeld(4), tmp_path_factory.mktemp("held")
    rig.imu = rig.write(folder)[1]
    stamps, shrunk = 1.7e9 + rig.times[::10] + LATE_S, rig.cameras.copy()
    shrunk[:, :3, 3] /= 3
    rig.mono, rig.other = folder / "mono.txt", folder / "other.txt"
    rig.mono.write_text(tum(stamps, shrunk))
    rig.other.write_text(tum(stamps, rig.cameras @ T_CAMERA_OTHER))
    rig.T_imu_camera = np.linalg.inv(rig.mount)
    rig.T_imu_other = rig.T_imu_camera @ T_CAMERA_OTHER
    return rig


@pytest.mark.parametrize("imu_first", [False, True])
def test_kalibr_loads_in_both_parsers_and_keeps_a_baseline_in_metres(fastcal, held, tmp_path, imu_first):
    cameras = [f"cam0={held.mono}", f"cam1={held.other}"]
    text = fastcal(
        "calibrate", *([held.imu, *cameras] if imu_first else [*cameras, held.imu]), "--export", "kalibr"
    ).stdout
    chain, opencv = yaml.safe_load(text), storage(text, tmp_path)
    assert list(chain) == ["cam0", "cam1"]
    for key, truth in (("cam0", held.T_imu_camera), ("cam1", held.T_imu_other)):
        assert_maps(chain[key]["T_cam_imu"], np.linalg.inv(truth))
        assert listed(opencv.getNode(key).getNode("T_cam_imu")) == chain[key]["T_cam_imu"]
        assert chain[key]["timeshift_cam_imu"] == pytest.approx(-LATE_S, abs=0.002)
    assert_maps(chain["cam1"]["T_cn_cnm1"], np.linalg.inv(T_CAMERA_OTHER))


def test_vins_and_orb_slam3(fastcal, held, tmp_path):
    inputs = ["calibrate", f"camera={held.mono}", f"lidar={held.other}", held.imu, "--export"]
    done = fastcal(*inputs, "vins")
    vins = storage(done.stdout, tmp_path)
    assert vins.getNode("body_T_cam0").mat().dtype == np.float64
    assert_maps(vins.getNode("body_T_cam0").mat(), held.T_imu_camera)
    assert vins.getNode("body_T_cam1").empty()
    assert vins.getNode("td").real() == pytest.approx(-LATE_S, abs=0.002)
    assert "clock offset" not in done.stderr

    done = fastcal(*inputs, "orb-slam3")
    matrix = storage(done.stdout, tmp_path)
    assert matrix.getNode("IMU.T_b_c1").mat().dtype == np.float32
    assert_maps(matrix.getNode("IMU.T_b_c1").mat(), held.T_imu_camera)
    assert re.search(r"camera: this form cannot carry its clock offset; add -0\.0(39|40)", done.stderr)


def test_fast_lio_and_lio_sam(fastcal, held):
    inputs = ["calibrate", f"camera={held.mono}", f"lidar={held.other}", held.imu, "--export"]
    found = yaml.safe_load(fastcal(*inputs, "fast-lio").stdout)
    assert_maps(from_parts(found["mapping"]["extrinsic_T"], found["mapping"]["extrinsic_R"]), held.T_imu_other)
    # It takes this from the IMU's stamps, to get the lidar's.
    assert found["common"]["time_offset_lidar_to_imu"] == pytest.approx(-LATE_S, abs=0.002)

    done = fastcal(*inputs, "lio-sam")
    found = yaml.safe_load(done.stdout)
    assert_maps(from_parts(found["extrinsicTrans"], found["extrinsicRot"]), np.linalg.inv(held.T_imu_other))
    assert found["extrinsicRPY"] == found["extrinsicRot"]
    assert "cannot carry its clock offset" in done.stderr


@pytest.mark.parametrize("z_is_down", [False, True])
def test_px4_is_forward_right_down_whichever_way_the_imu_lies(fastcal, tmp_path, z_is_down):
    rig = HandHeld(5)
    camera, imu = rig.write(tmp_path, [1, -1, -1] * 2 if z_is_down else 1)
    camera.write_text(tum(1.7e9 + rig.times[::10] + LATE_S, rig.cameras))
    lines = fastcal("calibrate", camera, imu, "--export", "px4").stdout.splitlines()
    found = {line.split()[2]: float(line.split()[3]) for line in lines if not line.startswith("#")}
    lever = [found[f"EKF2_EV_POS_{axis}"] - found[f"EKF2_IMU_POS_{axis}"] for axis in "XYZ"]
    assert np.allclose(lever, np.linalg.inv(rig.mount)[:3, 3] * [1, -1, -1], atol=0.005)
    assert found["EKF2_EV_DELAY"] == pytest.approx(1e3 * LATE_S, abs=2)


@pytest.mark.parametrize(
    ("form", "lacking"),
    [
        ("fast-lio", "an IMU"),
        ("lio-sam", "an IMU"),
        ("vins", "an IMU"),
        ("orb-slam3", "an IMU"),
        ("openvins", "an IMU"),
        ("px4", "the body's axes"),
    ],
)
def test_a_form_says_which_sensor_it_lacks(fastcal, held, form, lacking):
    done = fastcal("calibrate", f"lidar={held.other}", f"camera={held.mono}", "--export", form, status=2)
    assert f"it needs {lacking}" in done.stderr
    assert done.stdout == ""
    other, role = ("camera", "lidar") if "lio" in form else ("lidar", "camera")
    if form != "px4":
        assert (
            f"it needs a {role}"
            in fastcal("calibrate", f"{other}={held.other}", held.imu, "--export", form, status=2).stderr
        )


def test_a_bags_chain_has_only_its_cameras_and_their_intrinsics(tmp_path):
    rig = Rig(1, 25).wheels().laser("laser", TOP).imu("imu", pose(z=0.2))
    bag, _, urdf = add_camera(rig, lens=BARREL).write(tmp_path)
    result = module.calibrate(bag, urdf=urdf)
    assert {one.type for one in result.sources} == {"wheels", "laser", "imu", "camera"}
    with pytest.warns(UserWarning, match="not estimated"):
        kalibr, openvins = result.export("kalibr"), storage(result.export("openvins"), tmp_path)
    assert list(yaml.safe_load(kalibr)) == list(openvins.root().keys()) == ["cam0", "cam1"]
    for key, frame, side in (("cam0", "camera_optical_frame", "left"), ("cam1", "camera_right_optical_frame", "right")):
        camera = openvins.getNode(key)
        assert_maps(
            listed(camera.getNode("T_cam_imu")), np.linalg.solve(rig.true_pose(frame), rig.true_pose("imu")), 0.06
        )
        assert listed(camera.getNode("intrinsics")) == [170, 170, 129, 94]
        assert listed(camera.getNode("distortion_coeffs")) == list(BARREL.distortion[:4])
        assert listed(camera.getNode("resolution")) == [256, 192]
        assert camera.getNode("distortion_model").string() == "radtan"
        assert camera.getNode("rostopic").string() == f"/camera/{side}/image_raw/compressed"


@pytest.mark.parametrize("is_fixed", [False, True])
def test_easy_handeye2(fastcal, tmp_path, is_fixed):
    arm = Arm(1)
    files = arm.write(tmp_path, rows(np.linalg.inv(arm.hands)) if is_fixed else None)
    inputs = f"{'base' if is_fixed else 'flange'}={files[0]}", files[1]
    done = fastcal("calibrate", *inputs, *["--eye-to-hand"] * is_fixed, "--export", "easy-handeye2")
    found = yaml.safe_load(done.stdout)
    assert found["parameters"]["calibration_type"] == ("eye_on_base" if is_fixed else "eye_in_hand")
    frames = found["parameters"]["robot_base_frame"], found["parameters"]["robot_effector_frame"]
    assert frames == (("base", "tool0") if is_fixed else ("base_link", "flange"))
    values = [found["transform"]["translation"][key] for key in "xyz"] + [
        found["transform"]["rotation"][key] for key in "xyzw"
    ]
    assert_maps(matrices(values)[0], arm.mount, 0.01)
    assert "do not name every frame" in done.stderr


@pytest.fixture(scope="module")
def robot(tmp_path_factory):
    """Its laser is off, and its camera is as described."""
    robot = with_laser()
    robot.add("base_link", "camera_link", pose(0.2, -0.1, 0.5, yaw=30))
    robot.odometry("camera_link", "/vio")
    robot.inputs = robot.write(tmp_path_factory.mktemp("robot"))
    return robot


def test_offsets_go_into_a_xacro_by_the_lines_of_the_manual(fastcal, robot, tmp_path):
    (tmp_path / "offsets.yaml").write_text(fastcal("calibrate", *robot.inputs, "--export", "offsets").stdout)
    lines = re.search(r"```xml\n(.*?)```", (ROOT / "docs/fleets.md").read_text(), re.DOTALL)[1]
    (tmp_path / "robot.xacro").write_text(
        f'<robot name="r" xmlns:xacro="http://www.ros.org/wiki/xacro">{lines}</robot>'
    )
    text = xacro.process_file(
        str(tmp_path / "robot.xacro"), mappings={"offsets": str(tmp_path / "offsets.yaml")}
    ).toxml()
    assert_maps(origins_of(text)["laser"], robot.joints["laser"][1] @ OFF, 0.01)
    (tmp_path / "offsets.yaml").write_text("other_joint: {x: 1}")
    for mappings in ({}, {"offsets": str(tmp_path / "offsets.yaml")}):
        text = xacro.process_file(str(tmp_path / "robot.xacro"), mappings=mappings).toxml()
        assert_maps(origins_of(text)["laser"], pose(0.2, 0, 0.25), 1e-9)


def test_a_xacro_that_cannot_be_written_fails_and_points_to_offsets(fastcal, robot, tmp_path):
    text = robot.urdf().replace(
        '<robot name="r">', '<robot name="r" xmlns:xacro="x"><xacro:property name="a" value="1"/>'
    )
    (tmp_path / "robot.xacro").write_text(text)
    done = fastcal(
        "calibrate", robot.inputs[0], "--urdf", tmp_path / "robot.xacro", "--write-urdf", tmp_path / "new", status=2
    )
    assert "--export offsets" in done.stderr
    assert not (tmp_path / "new").exists()


def test_autoware(fastcal, robot):
    found = yaml.safe_load(fastcal("calibrate", *robot.inputs, "--export", "autoware").stdout)
    assert {parent: set(children) for parent, children in found.items()} == {"base_link": {"laser", "camera_link"}}
    assert_maps(from_origin(found["base_link"]["laser"]), robot.joints["laser"][1] @ OFF, 0.01)


def test_only_significant_keeps_what_the_data_cannot_tell_from_the_description(fastcal, robot, tmp_path):
    fastcal("calibrate", *robot.inputs, "--write-urdf", tmp_path / "all.urdf")
    assert set(robot.changed_in(tmp_path / "all.urdf")) == {"laser", "camera_link"}
    flags = ["--only-significant", "--write-urdf", tmp_path / "some.urdf", "--export", "offsets"]
    offsets = yaml.safe_load(fastcal("calibrate", *robot.inputs, *flags).stdout)
    assert set(robot.changed_in(tmp_path / "some.urdf")) == {"laser"}
    assert np.allclose(from_origin(offsets["camera_link_joint"]), robot.joints["camera_link"][1], atol=1e-8)
    assert_maps(from_origin(offsets["laser_joint"]), robot.joints["laser"][1] @ OFF, 0.01)
