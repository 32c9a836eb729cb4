"""Scans, clouds and images as they arrive, and a bag as it is recorded."""

import json
import pickle
import signal

import fastcal as module
import numpy as np
import pytest
from bag_writers import CAMERA_INFO, CLOUD, ODOMETRY, SCAN, serialize, write_mcap, write_ros1, write_rosbag2
from made_camera import PLAIN, add_camera, unpacked
from made_rig import FRONT, TOP, Rig, difference
from scan_world import in_order

LENS = module.CameraLens(PLAIN.width, PLAIN.height, [170, 170, 129, 94])
BESIDE = module.Pose(np.array([0.12, 0, 0]), np.array([0, 0, 0, 1.0]))
SECOND = {
    "monocular": [],
    "stereo": [module.CameraLens(LENS.width, LENS.height, LENS.intrinsics, T_sensor_camera=BESIDE)],
    "depth": [module.CameraLens(LENS.width, LENS.height, LENS.intrinsics, is_depth=True)],
}


def calibrator(*sensors, drop_frames=False):
    live = module.Calibrator("base_footprint", drop_frames=drop_frames)
    for sensor in sensors:
        live.add_sensor(sensor)
    return live


def play(live, rig, add):
    for message in in_order(rig.messages):
        if message.type == ODOMETRY:
            live.add_pose("base_footprint", message.stamp_ns, message.pose)
        elif message.type != CAMERA_INFO:
            add(message)
    live.flush()


def assert_found(live, rig, frame, metres, degrees):
    estimate = live.estimate(frame)
    error = difference(estimate.T_reference_sensor, rig.true_pose(frame))
    error -= estimate.held.T @ (estimate.held @ error)
    assert (estimate.is_trustworthy, estimate.changes) == (True, []), live.result()
    assert np.linalg.norm(error[:3]) < metres
    assert np.degrees(np.linalg.norm(error[3:])) < degrees
    return estimate


def scan_adder(live):
    def add(scan):
        beams = len(scan.pose)
        live.add_scan(scan.parent, scan.stamp_ns, scan.pose, -scan.view / 2, scan.view / beams, scan.sweep_s / beams)

    return add


@pytest.mark.parametrize(("seed", "options"), [(1, {}), (2, {"sweep": -1}), (3, {"clear": 200})])
def test_scans_give_a_lasers_mount_with_its_tilt_held(seed, options):
    rig, live, updates = Rig(seed, 70).wheels().laser("front", FRONT, **options), calibrator("front"), []
    live.on_update(updates.append)
    play(live, rig, scan_adder(live))
    estimate = assert_found(live, rig, "front", 0.015, 0.3)
    assert len(estimate.held) == len(updates[-1].held) == 3
    assert live.result().sensors == [estimate] == pickle.loads(pickle.dumps(live)).result().sensors


def test_a_laser_that_has_not_moved_says_what_it_waits_for():
    rig, live = Rig(1, 5), calibrator("front")
    rig.park()
    play(live, rig.wheels().laser("front", FRONT), scan_adder(live))
    assert "warming_up" in [one.code for one in live.result().diagnostics]


@pytest.mark.parametrize("is_serialised", [False, True])
def test_clouds_give_a_lidars_mount_and_its_headers_offset(is_serialised):
    rig, live = Rig(2, 30).wheels().lidar("lidar", TOP), calibrator("lidar")

    def add(cloud):
        if is_serialised:
            live.add_message("lidar", CLOUD, serialize(cloud, "cdr"))
        else:
            live.add_cloud("lidar", cloud.stamp_ns, cloud.pose[:, :3], 1e-9 * cloud.pose[:, 3])

    play(live, rig, add)
    assert abs(assert_found(live, rig, "lidar", 0.04, 0.5).time_offset) < 0.015


@pytest.mark.parametrize("kind", SECOND)
def test_images_give_a_cameras_mount(kind):
    rig, live = add_camera(Rig(1, 35).wheels(), kind=kind), calibrator("camera_optical_frame")
    live.set_camera("camera_optical_frame", LENS, *SECOND[kind])

    def add(image):
        is_second = "right" in image.topic or "depth" in image.topic
        live.add_image(
            "camera_optical_frame", image.stamp_ns, unpacked(image) if kind == "depth" else image.image, is_second
        )

    play(live, rig, add)
    assert_found(live, rig, "camera_optical_frame", 0.03, 0.5)


def test_frames_that_come_faster_than_they_are_followed_are_dropped_and_counted():
    rig, live = add_camera(Rig(1, 12), kind="monocular"), calibrator("camera", drop_frames=True)
    live.set_camera("camera", LENS)
    pictures = [one.image for one in rig.messages if one.type != CAMERA_INFO]
    for count in range(5000):  # Ten seconds apart, so that any frame which is still waiting is too old.
        live.add_image("camera", 10.0 * count, pictures[count % len(pictures)])
    live.flush()
    (message,) = [one.message for one in live.result().diagnostics if one.code == "frames_dropped"]
    assert "of 5000 frames were dropped" in message


def test_bad_frames_are_refused_or_counted():
    live = calibrator("laser", "camera")
    live.add_scan("laser", 1.0, np.ones(90), 0, 0.02)
    for cause, call in {
        "no sensor named": lambda: live.add_scan("other", 1.0, np.ones(90), 0, 0.02),
        "beams apart": lambda: live.add_scan("laser", 1.0, np.ones(90), 0, 0),
        "another kind": lambda: live.add_cloud("laser", 1.0, np.ones((9, 3))),
        "Nx3": lambda: live.add_cloud("camera", 1.0, np.ones((9, 4))),
        "needs set_camera": lambda: live.add_image("camera", 1.0, b"x"),
        "focal length is zero": lambda: live.set_camera("camera", module.CameraLens(640, 480, [0, 0, 0, 0])),
        "needs its place": lambda: live.set_camera("camera", LENS, LENS),
        "no grey, BGR or depth": lambda: live.add_image("camera", 1.0, np.ones((9, 9))),
        "no scan, cloud or image": lambda: live.add_message("laser", ODOMETRY, b""),
        "": lambda: live.add_message("laser", SCAN, b"\0\1\0\0\1"),
    }.items():
        with pytest.raises(module.Error, match=cause or None):
            call()
    live.set_camera("camera", LENS)
    live.add_image("camera", 1.0, np.ones((9, 9), np.uint8))
    assert any("images left out: 1" in text for text in live.result().warnings)


@pytest.fixture(scope="module")
def drive():
    rig = Rig(1, 80).wheels().laser("front", FRONT)
    return in_order([rig.edge(child) for child in rig.joints], rig.messages)


def read_until(process, words):
    seen = ""
    while words not in seen:
        seen += (line := process.stderr.readline())
        assert line, seen
    return seen


def test_following_a_bag_ends_with_the_online_answer(fastcal, spawn, drive, tmp_path):
    write_mcap(tmp_path / "whole.mcap", drive, chunk_size=20_000)
    data, bag = (tmp_path / "whole.mcap").read_bytes(), tmp_path / "run.mcap"
    process = spawn("calibrate", bag, "--follow", "--json", encoding="utf-8")
    read_until(process, "Waiting")
    with bag.open("wb", buffering=0) as file:
        file.write(data[: len(data) // 8])  # Ten seconds.
        assert "reached" not in read_until(process, "\nfront ")
        file.write(data[len(data) // 8 : -len(data) // 10])
        read_until(process, "Every sensor has reached 0.02 m and 0.5 deg")
        file.write(data[-len(data) // 10 :])
    assert json.loads(process.communicate(timeout=60)[0]) == fastcal.json("calibrate", bag, "--online")
    assert process.returncode == 0


@pytest.mark.parametrize("form", ["SQLITE3", "MCAP", "ros1"])
def test_other_recorders_are_followed_until_they_close(fastcal, spawn, drive, tmp_path, form):
    bag, processes = tmp_path / "run.bag", []

    def slowly():
        yield from drive[: len(drive) // 2]
        processes.append(spawn("calibrate", bag, "--follow", "--json", encoding="utf-8"))
        assert processes[0].stderr.readline()
        yield from drive[len(drive) // 2 :]

    write_ros1(bag, slowly()) if form == "ros1" else write_rosbag2(bag, slowly(), form)
    assert json.loads(processes[0].communicate(timeout=50)[0]) == fastcal.json("calibrate", bag, "--online")


def test_ctrl_c_gives_the_answer_so_far(spawn, drive, tmp_path):
    bag = tmp_path / "run.mcap"
    write_mcap(bag, drive, chunk_size=20_000)
    bag.write_bytes(bag.read_bytes()[:-100_000])
    process = spawn("calibrate", bag, "--follow", "--max-m", "0.00001", "--json", encoding="utf-8")
    assert "More turns" in read_until(process, "\nfront ")
    process.send_signal(signal.SIGINT)
    assert json.loads(process.communicate(timeout=60)[0])["sensors"][0]["status"] == "converged"
