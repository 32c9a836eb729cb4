"""Cameras from their images: odometry, the checks of a calibration, and the fit to a lidar."""

import copy
import json
import re
import subprocess
from functools import cache

import cv2
import fastcal as module
import numpy as np
import pytest
from bag_writers import CAMERA_INFO, IMAGE
from made_camera import BARREL, FISHEYE, PLAIN, add_camera, packed, paints, unpacked
from made_rig import ANY, TOP, Rig, difference, normalised_error
from made_robot import codes, left_out
from poses import matrices, miss, pose_of
from scan_world import pose

FRAME = "camera_optical_frame"


@cache
def filmed(kind, lens=PLAIN, seconds=30, seed=1):
    return add_camera(Rig(seed, seconds).wheels(), kind=kind, lens=lens)


def edited(rig, edit):
    """`edit` takes a message and its seconds since the start, and gives a message or None."""
    other = copy.copy(rig)
    other.messages = [new for one in rig.messages if (new := edit(one, (one.stamp_ns - rig.epoch_ns) / 1e9))]
    return other


def retouched(rig, edit):
    """`edit` takes a picture, its seconds and its topic."""

    def of_message(message, seconds):
        is_picture = message.type == IMAGE and "depth" not in message.topic
        return (
            message._replace(image=packed(edit(unpacked(message), seconds, message.topic))) if is_picture else message
        )

    return edited(rig, of_message)


def camera_of(result):
    return next(one for one in result["sensors"] if one["name"] == FRAME)


def assert_right(rig, result, metres=0.008, degrees=0.12):
    found = rig.miss_between(result, "base_footprint", "camera_link")
    assert found[0] < metres, found
    assert found[1] < degrees, found
    assert normalised_error(camera_of(result), rig.errors_of(result)[FRAME]) < 6


def said(result, code):
    return " ".join(one["message"] for one in result["diagnostics"] if one["code"] == code)


@pytest.mark.parametrize(
    ("kind", "lens"), [("stereo", PLAIN), ("stereo", FISHEYE), ("depth", BARREL), ("monocular", BARREL)]
)
def test_a_camera_is_calibrated_from_the_bag_alone(fastcal, tmp_path, kind, lens):
    rig = filmed(kind, lens)
    result = fastcal.json("calibrate", *rig.write(tmp_path))
    assert_right(rig, result, *((0.015, 0.25) if kind == "monocular" else ()))
    assert result["warnings"] == []
    assert [sensor["joint"]["child"] for sensor in result["sensors"]] == ["camera_link"]
    assert camera_of(result)["time_offset"] == pytest.approx(-0.02, abs=0.005)
    assert len(camera_of(result)["held"]) in ((1,) if kind == "monocular" else (0, 1))


def test_rectified_pictures_give_the_frame_that_they_name(fastcal, tmp_path):
    rig = add_camera(Rig(2, 25).wheels(), turn=pose(0, 0, 0, 1, -2, 1.5)[:3, :3])
    assert_right(rig, fastcal.json("calibrate", *rig.write(tmp_path)))


def test_a_rolling_shutter_is_found(fastcal, tmp_path):
    rig = add_camera(Rig(3, 40).wheels(), kind="depth", readout_s=0.03)
    result = fastcal.json("calibrate", *rig.write(tmp_path))
    assert 22 < int(re.search(r"over (\d+) ms", said(result, "rolling_shutter"))[1]) < 38
    assert_right(rig, result)


def test_the_result_does_not_depend_on_the_threads(fastcal, tmp_path):
    inputs = filmed("stereo").write(tmp_path)
    assert fastcal.json("calibrate", *inputs, "--threads", 1) == fastcal.json("calibrate", *inputs, "--threads", 3)


def recalibrated(rig, lens, baseline=0.12):
    def edit(message, _):
        is_info = message.type == CAMERA_INFO
        return message._replace(pose=lens.info(baseline * ("right" in message.topic))) if is_info else message

    return edited(rig, edit)


@pytest.mark.parametrize("factor", [0.97, 1.04])
@pytest.mark.parametrize("kind", ["stereo", "monocular"])
def test_a_wrong_focal_length_is_named_and_allowed_for(fastcal, tmp_path, kind, factor):
    lens = PLAIN if kind == "stereo" else BARREL
    rig = recalibrated(filmed(kind, lens), lens._replace(focal=factor * lens.focal))
    result = fastcal.json("calibrate", *rig.write(tmp_path))
    shown = float(re.search(r"([-+][\d.]+)%", said(result, "focal_length_off"))[1])
    assert shown == pytest.approx(100 / factor - 100, abs=1)
    assert normalised_error(camera_of(result), rig.errors_of(result)[FRAME]) < 3


def test_a_wrong_baseline_is_named_and_allowed_for(fastcal, tmp_path):
    rig = recalibrated(filmed("stereo"), PLAIN, baseline=0.126)
    result = fastcal.json("calibrate", *rig.write(tmp_path))
    assert re.search(r"baseline looks \+[45]\.\d%", said(result, "depth_scale_off"))
    assert normalised_error(camera_of(result), rig.errors_of(result)[FRAME]) < 3


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize(("real", "stated"), [(PLAIN, BARREL), (BARREL, PLAIN)])
def test_a_wrong_distortion_is_named_and_corrects_no_joint(fastcal, tmp_path, real, stated, seed):
    rig = recalibrated(filmed("stereo" if real is PLAIN else "depth", real, seed=seed), stated)
    rig = edited(rig, lambda one, _: one._replace(topic=one.topic.replace("image_rect", "image_raw")))
    result = fastcal.json("calibrate", *rig.write(tmp_path), status=None)
    assert "distortion_off" in codes(result)
    assert camera_of(result)["joint"] is None


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize(("entry", "by"), [((0, 2), 6), ((1, 2), -20), ((1, 1), 55)], ids=["cx", "cy", "aspect"])
def test_a_wrong_principal_point_or_aspect_corrects_no_joint(fastcal, tmp_path, entry, by, seed):
    def edit(message, _):
        if message.type != CAMERA_INFO:
            return message
        *rest, matrix, turn, projection = message.pose
        matrix, projection = matrix.reshape(3, 3).copy(), projection.reshape(3, 4).copy()
        matrix[entry] += by
        projection[entry] += by
        return message._replace(pose=(*rest, matrix.ravel(), turn, projection.ravel()))

    result = fastcal.json("calibrate", *edited(filmed("stereo", PLAIN, seed=seed), edit).write(tmp_path), status=None)
    assert "lens_off" in codes(result)
    assert camera_of(result)["joint"] is None


def test_a_camera_that_keeps_losing_track_corrects_no_joint(fastcal, tmp_path):
    rig = edited(filmed("stereo"), lambda one, seconds: None if one.type == IMAGE and seconds % 2 > 1.1 else one)
    result = fastcal.json("calibrate", *rig.write(tmp_path))
    assert "never followed for long enough" in said(result, "lens_off")
    assert camera_of(result)["joint"] is None


def test_pictures_that_name_the_cameras_link_do_not_turn_it(fastcal, tmp_path):
    rig = edited(filmed("depth", BARREL), lambda one, _: one._replace(parent=one.parent.replace(FRAME, "camera_link")))
    result = fastcal.json("calibrate", *rig.write(tmp_path))
    assert "frame_not_optical" in codes(result)
    assert np.all(np.less(rig.miss_between(result, "base_footprint", "camera_link"), (0.008, 0.12)))


def test_a_camera_that_is_far_from_its_description_needs_a_guess(fastcal, tmp_path):
    rig = copy.copy(filmed("depth", BARREL))
    rig.joints = {**rig.joints, FRAME: ("camera_link", pose())}
    result = fastcal.json("calibrate", *rig.write(tmp_path))
    assert (camera_of(result)["joint"], "frame_not_optical" in codes(result)) == (None, True)
    guess = " ".join(map(str, camera_of(result)["translation"] + camera_of(result)["quaternion_xyzw"]))
    assert camera_of(fastcal.json("calibrate", *rig.write(tmp_path), "--guess", guess))["joint"]


def test_two_cameras_are_no_stereo_pair_by_their_frames_alone(fastcal, tmp_path):
    result = fastcal.json("calibrate", *recalibrated(filmed("stereo"), PLAIN, baseline=0).write(tmp_path))
    assert {sensor["name"] for sensor in result["sensors"]} == {FRAME, "camera_right_optical_frame"}


def test_one_calibration_does_not_serve_two_cameras(fastcal, tmp_path):
    (tmp_path / "lens.yaml").write_text(PLAIN.yaml())
    done = fastcal("calibrate", *filmed("stereo").write(tmp_path), "--intrinsics", tmp_path / "lens.yaml", status=2)
    assert "which is another camera" in done.stderr


def test_against_an_imu_a_monocular_camera_keeps_one_unit(fastcal, tmp_path):
    rig = edited(
        copy.deepcopy(filmed("monocular", BARREL)), lambda one, t: one.topic != "/odom" and not 8 < t < 9 and one
    )
    (sensor,) = fastcal.json("calibrate", *rig.imu("imu", pose(0.1, 0, 0.2)).write(tmp_path))["sensors"]
    assert miss(sensor, np.linalg.solve(rig.true_pose(FRAME), rig.true_pose("imu")))[0] < 0.05


def with_van(picture, seconds, topic):
    """It drives in from the left, fills the view for three seconds, and leaves to the right. It is 2 m away."""
    left = round(100 * (seconds - 10)) - 600 - (10 if "right" in topic else 0)
    columns = np.arange(picture.shape[1])
    hidden = (columns >= left) & (columns < left + 600)
    picture[:, hidden] = paints()[: len(picture), columns[hidden] - left].clip(0, 255)
    return picture


NOISE = np.random.default_rng(0)
SPOILERS = {
    "blank": lambda picture, *_: NOISE.normal(150, 2, picture.shape).astype(np.uint8),
    "dark": lambda picture, *_: (0.01 * picture + NOISE.normal(10, 3, picture.shape)).clip(0).astype(np.uint8),
    "blur": lambda picture, *_: (cv2.blur(picture, (90, 60)) + NOISE.normal(0, 2, picture.shape)).astype(np.uint8),
    "frozen": lambda picture, *_: paints()[: picture.shape[0], : picture.shape[1]].clip(0, 255).astype(np.uint8),
    "van": with_van,
}


@pytest.mark.parametrize("spoiler", SPOILERS)
@pytest.mark.parametrize("kind", ["stereo", "monocular"])
def test_what_shows_no_motion_is_a_gap(fastcal, tmp_path, kind, spoiler):
    begin, end = (10, 19) if spoiler == "van" else (13, 16)
    whole = filmed(kind, PLAIN if kind == "stereo" else BARREL)
    rig = retouched(
        whole, lambda picture, t, topic: SPOILERS[spoiler](picture, t, topic) if begin < t < end else picture
    )
    inputs = rig.write(tmp_path)
    topic = next(one.topic for one in rig.messages if one.type == IMAGE)
    stamps, rows = module.read_poses(f"{inputs[0]}:{topic}")
    seconds, is_pose = (stamps - rig.epoch_ns) / 1e9 - 0.02, np.isfinite(rows[:, 0])
    assert not np.any(is_pose & (seconds > 13.2) & (seconds < 15.8))
    assert np.sum(is_pose & (seconds > 25)) > 45
    # No step that it does give is invented.
    steps = np.flatnonzero(is_pose[:-1] & is_pose[1:])
    found = np.linalg.solve(matrices(rows[steps]), matrices(rows[steps + 1]))
    true = np.linalg.solve(rig.at(seconds[steps], FRAME), rig.at(seconds[steps + 1], FRAME))
    assert max(np.degrees(np.linalg.norm(difference(a, b)[3:])) for a, b in zip(found, true, strict=True)) < 0.5
    assert_right(rig, fastcal.json("calibrate", *inputs), 0.03, 0.4)


def test_a_covered_camera_keeps_a_check_from_passing(fastcal, tmp_path):
    rig = retouched(filmed("stereo"), SPOILERS["dark"])
    rig.laser("laser", pose(0.3, 0, 0.1), error=np.zeros(6))
    result = fastcal.json("check", *rig.write(tmp_path), status=1)
    assert "dark or covered" in said(result, "not_measured")


@pytest.fixture(scope="module")
def with_lidar():
    rig = Rig(4, 30).wheels().lidar("lidar", TOP, columns=300)
    return add_camera(rig, error=ANY)


@pytest.mark.parametrize("kind", ["stereo", "monocular"])
def test_a_camera_is_laid_on_a_lidar(with_lidar, tmp_path, kind):
    ignored = ["/camera/right/image_rect/compressed"] if kind == "monocular" else []
    result = json.loads(module.calibrate(with_lidar.write(tmp_path)[0], ignore=ignored).to_json())
    assert [overlap["sensors"] for overlap in result["overlaps"]] == [["lidar", FRAME]]
    assert camera_of(result)["held"] == []
    assert np.all(np.less(with_lidar.miss_between(result, "lidar", "camera_link"), (0.01, 0.12)))


def test_errors_of_depth_do_not_pass_for_a_shift(with_lidar, tmp_path):
    """The baseline is 3% off, and the right camera's centre half a pixel."""

    def edit(message, _):
        if message.type != CAMERA_INFO or "right" not in message.topic:
            return message
        *rest, projection = PLAIN.info(0.1236)
        return message._replace(pose=(*rest, projection + 0.5 * np.eye(12)[2]))

    rig = edited(with_lidar, edit)
    result = json.loads(module.calibrate(rig.write(tmp_path)[0]).to_json())
    assert np.all(np.less(rig.miss_between(result, "lidar", "camera_link"), (0.015, 0.25)))


def test_the_floor_gives_a_metric_cameras_height(fastcal, tmp_path):
    rig = add_camera(Rig(5, 25).wheels(), kind="depth", error=ANY)
    result = fastcal.json("calibrate", *rig.write(tmp_path))
    assert "height_from_floor" in codes(result)
    assert_right(rig, result)


def test_a_knocked_camera_gives_its_later_mount(fastcal, tmp_path):
    rig = Rig(6, 60).wheels()
    before = add_camera(copy.deepcopy(rig), kind="depth", error=np.zeros(6))
    after = add_camera(rig, kind="depth", error=(0, 0, 0, 0, 0, 5))
    after.messages = (
        edited(before, lambda one, t: t < 25 and one).messages + edited(after, lambda one, t: t >= 25 and one).messages
    )
    result = fastcal.json("calibrate", *after.write(tmp_path))
    assert len(camera_of(result)["changes"]) == 1
    assert_right(after, result)


@pytest.mark.parametrize(("kind", "lens"), [("stereo", PLAIN), ("monocular", BARREL)])
def test_of_a_long_recording_only_some_stretches_are_unpacked(fastcal, tmp_path, kind, lens):
    rig = copy.copy(filmed(kind, lens))
    rig.messages = list(rig.there_and_back(12, late_s=0.02))
    inputs = rig.write(tmp_path)
    result = fastcal.json("calibrate", *inputs, "--report", tmp_path / "page.html")
    followed, every = map(int, re.search(r"(\d+) of (\d+) pictures", (tmp_path / "page.html").read_text()).groups())
    assert followed < 0.5 * every
    # The laps repeat their noise, so the sigma is not judged.
    assert np.all(np.less(rig.miss_between(result, "base_footprint", "camera_link"), (0.015, 0.25)))


def test_a_monocular_reference_corrects_no_joint(fastcal, tmp_path):
    rig = copy.copy(filmed("monocular", BARREL))
    rig.joints = dict(rig.joints)
    rig.add("base_link", "vio", pose(-0.3, 0.2, 0.4))
    rig.messages = [one for one in rig.messages if one.topic != "/odom"]
    rig.odometry_of("vio", "/vio")
    bag = rig.write(tmp_path)[0]
    result = fastcal.json("calibrate", f"{bag}:/camera/image_raw/compressed", f"{bag}:/vio")
    assert "unit_unknown" in codes(result)
    assert result["sensors"][0]["joint"] is None
    assert fastcal.json("calibrate", bag)["reference"] == "vio"


def test_a_depth_cameras_own_cloud_is_no_second_sensor(fastcal, tmp_path):
    rig = copy.copy(filmed("depth", BARREL))
    clouds = rig.world.clouds(pose(z=0.5), FRAME, rings=4, columns=40)
    rig.messages = rig.messages + [cloud._replace(topic="/camera/points") for cloud in clouds]
    assert left_out(fastcal.json("calibrate", *rig.write(tmp_path)))["/camera/points"] == "redundant"


def test_the_command_does_not_link_opencv(fastcal):
    libraries = subprocess.run(["ldd", fastcal.path], capture_output=True, text=True, check=True).stdout
    assert "libzstd" in libraries
    assert "opencv" not in libraries


@pytest.mark.parametrize(
    ("name", "pair", "limits"),
    [
        ("euroc-mh01", "imu>cam0", (0.016, 0.25)),
        ("tum-fr1-rpy", "marker>camera_color_optical_frame", (0.02, 1.5)),
        ("kitti-0005", "velodyne>camera_left_optical_frame", (0.03, 0.15)),
    ],
)
def test_real_cameras(data_dir, name, pair, limits):
    result = json.loads(module.calibrate(data_dir / "raw" / name).to_json())
    truth = matrices(json.loads((data_dir / "raw" / f"{name}.json").read_text())[pair])[0]
    poses = {result["reference"]: pose(), **{sensor["name"]: pose_of(sensor) for sensor in result["sensors"]}}
    error = difference(np.linalg.solve(*(poses[frame] for frame in pair.split(">"))), truth)
    assert np.linalg.norm(error[:3]) < limits[0]
    assert np.degrees(np.linalg.norm(error[3:])) < limits[1]
    assert "focal_length_off" not in codes(result)


def test_a_lidar_is_corrected_together_with_the_camera_that_was_laid_on_it(data_dir):
    """Alone, this short drive leaves the lidar too unsure to correct."""
    sensors = module.calibrate(data_dir / "raw" / "kitti-0005").sensors
    assert [(sensor.status, sensor.joint.significant) for sensor in sensors] == [
        ("converging", True),
        ("converged", True),
    ]
