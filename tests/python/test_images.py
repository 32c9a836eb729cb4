"""Images as drivers deliver them, calibrations as tools write them, and what is refused."""

import struct
import zlib

import cv2
import fastcal as module
import numpy as np
import pytest
from bag_writers import CAMERA_INFO, IMAGE, RAW_IMAGE, write_mcap, write_ros1, write_rosbag2
from made_camera import BARREL, Lens, add_camera, film, packed, unpacked
from made_rig import Rig
from poses import matrices
from scan_world import in_order, pose

TOPIC = "/camera/image_raw/compressed"


def short_film(kind, lens=BARREL):
    rig = add_camera(Rig(1, 3), kind=kind, lens=lens)
    return rig, np.linalg.solve(rig.at(0.05, "camera_optical_frame"), rig.at(2.95, "camera_optical_frame"))


@pytest.fixture(scope="module")
def depth():
    return short_film("depth")


@pytest.fixture(scope="module")
def stereo():
    return short_film("stereo")


def bag_of(folder, messages):
    write_mcap(folder / "run.mcap", in_order(messages))
    return folder / "run.mcap"


def assert_follows(location, truth):
    rows = module.read_poses(location)[1]
    assert len(rows) == 30
    assert np.linalg.solve(*matrices(rows[[0, -1]])) == pytest.approx(truth, abs=0.02)


def raw(message, encoding, pixels, big_endian=False, padding=0):
    rows = np.ascontiguousarray(pixels.astype(pixels.dtype.newbyteorder(">" if big_endian else "<")))
    rows = np.pad(rows.view(np.uint8).reshape(len(rows), -1), [(0, 0), (0, padding)])
    size = *pixels.shape[:2], big_endian, rows.shape[1]
    return message._replace(type=RAW_IMAGE, format=encoding, pose=size, image=rows.tobytes())


def tinted(grey, channels=3):
    return (grey[..., None] * np.array([0.6, 1.0, 0.8, 1.0])[:channels]).astype(np.uint8)


def mosaic(grey):
    return (grey * np.tile([[0.5, 1.0], [1.0, 0.7]], np.array(grey.shape) // 2)).astype(np.uint8)


PICTURES = {
    "mono8, padded": lambda one, grey: raw(one, "mono8", grey, padding=5),
    "twelve bits": lambda one, grey: raw(one, "mono16", 16 * grey.astype(np.uint16)),
    "big-endian": lambda one, grey: raw(one, "mono16", 200 * grey.astype(np.uint16), True),
    "bgr8": lambda one, grey: raw(one, "bgr8", tinted(grey)),
    "rgba8": lambda one, grey: raw(one, "rgba8", tinted(grey, 4)),
    "bayer": lambda one, grey: raw(one, "bayer_rggb8", mosaic(grey)),
    "uyvy": lambda one, grey: raw(one, "yuv422", np.dstack([0 * grey + 128, grey])),
    "yuyv": lambda one, grey: raw(one, "yuv422_yuy2", np.dstack([grey, 0 * grey + 128])),
    "colour jpeg": lambda one, grey: one._replace(image=packed(tinted(grey)), format="bgr8; jpeg compressed bgr8"),
    "colour png": lambda one, grey: one._replace(image=packed(tinted(grey, 4), ".png"), format="png"),
    "bayer png": lambda one, grey: one._replace(
        image=packed(mosaic(grey), ".png"), format="bayer_grbg8; png compressed "
    ),
}


@pytest.mark.parametrize("form", PICTURES)
def test_each_encoding_of_pictures_is_followed(depth, tmp_path, form):
    messages = [PICTURES[form](one, unpacked(one)) if one.topic == TOPIC else one for one in depth[0].messages]
    assert_follows(f"{bag_of(tmp_path, messages)}:{TOPIC}", depth[1])


def rvl(values):
    """As Wilson's paper describes it."""
    nibbles, last = [], 0

    def put(number):
        while number >= 8:
            nibbles.append(8 | number & 7)
            number >>= 3
        nibbles.append(number)

    flat = values.ravel().astype(int)
    runs = np.split(flat, np.flatnonzero(np.diff(flat > 0, prepend=False)))
    for zeros, others in zip(runs[::2], [*runs[1::2], []], strict=False):
        put(len(zeros))
        put(len(others))
        for value in others:
            put(2 * (value - last) if value >= last else 2 * (last - value) - 1)
            last = value
    words = np.reshape(nibbles + [0] * (-len(nibbles) % 8), (-1, 8)) @ 16 ** np.arange(8)[::-1]
    return struct.pack("<II", *values.shape[::-1]) + words.astype("<u4").tobytes()


def inverse(message, millimetres):
    a = 100.0 * 101.0
    b = 1 - a / 10
    values = np.where(millimetres > 0, 1000 * a / np.maximum(millimetres, 200) + b, 0).round().astype(np.uint16)
    return message._replace(
        image=struct.pack("<iff", 0, a, b) + packed(values, ".png"), format="32FC1; compressedDepth"
    )


DEPTHS = {
    "16UC1": lambda one, mm: raw(one, "16UC1", mm),
    "32FC1": lambda one, mm: raw(one, "32FC1", np.where(mm > 0, mm / 1000, np.nan).astype(np.float32)),
    "plain png": lambda one, mm: one._replace(image=packed(mm, ".png"), format="png"),
    "inverse": inverse,
    "rvl": lambda one, mm: one._replace(image=bytes(12) + rvl(mm), format="16UC1; compressedDepth rvl"),
}


@pytest.mark.parametrize("form", DEPTHS)
def test_each_encoding_of_depths_gives_metres(depth, tmp_path, form):
    messages = [DEPTHS[form](one, unpacked(one)) if "Depth" in one.topic else one for one in depth[0].messages]
    assert_follows(f"{bag_of(tmp_path, messages)}:{TOPIC}", depth[1])


def test_depth_from_a_camera_beside_it_is_registered(depth, tmp_path):
    rig = add_camera(Rig(1, 3), kind="monocular", lens=BARREL)
    rig.add("camera_optical_frame", "beside_optical_frame", pose(0.05, yaw=1), driver="camera")
    film(rig, "/unused", "beside_optical_frame", Lens(focal=140.0), depth="/camera/depth")
    rig.messages = [one for one in rig.messages if "unused" not in one.topic]
    assert_follows(f"{rig.write(tmp_path)[0]}:{TOPIC}", depth[1])


@pytest.mark.parametrize("container", ["ros1", "SQLITE3"])
def test_other_containers(stereo, tmp_path, container):
    messages = in_order(stereo[0].messages)
    if container == "ros1":
        write_ros1(tmp_path / "run.bag", messages)
    else:
        write_rosbag2(tmp_path / "run.bag", messages, container, "MESSAGE")
    assert_follows(f"{tmp_path / 'run.bag'}:/camera/left/image_raw/compressed", stereo[1])


def test_a_large_picture_and_a_rational_lens(tmp_path):
    lens = Lens(1100, 620, 700.0, "rational_polynomial", (0.5, -0.1, 0.001, 0.0, 0.01, 0.8, -0.05, 0.02))
    rig, truth = short_film("stereo", lens)
    assert_follows(f"{bag_of(tmp_path, rig.messages)}:/camera/left/image_raw/compressed", truth)


def huge_png():
    header = b"IHDR" + struct.pack(">IIBBBBB", 900_000, 900_000, 8, 0, 0, 0, 0)
    return (
        b"\x89PNG\r\n\x1a\n" + struct.pack(">I", 13) + header + struct.pack(">I", zlib.crc32(header)) + b"\0\0\0\1IDAT"
    )


SPOILED = {
    "JPEG is damaged": lambda one: one._replace(image=one.image[: len(one.image) // 2]),
    "PNG is damaged": lambda one: one._replace(image=packed(unpacked(one), ".png")[:900]),
    "is 128x96, but its calibration is for 256x192": lambda one: one._replace(image=packed(unpacked(one)[::2, ::2])),
    "is 900000x900000": lambda one: one._replace(image=huge_png()),
}


@pytest.mark.parametrize("index", [0, 12])
@pytest.mark.parametrize("fault", SPOILED)
def test_a_bad_picture_costs_only_its_frame(fastcal, depth, tmp_path, fault, index):
    bad = [one for one in depth[0].messages if one.topic == TOPIC][index]
    messages = [SPOILED[fault](one) if one is bad else one for one in depth[0].messages]
    stream = fastcal.json("inspect", f"{bag_of(tmp_path, messages)}:{TOPIC}")["streams"][0]
    assert (stream["poses"], stream["gaps"]) == (29, 0)
    assert fault in stream["warnings"][0]


def calibrated_as(**fields):
    return lambda one: one._replace(pose=BARREL._replace(**fields).info()) if one.type == CAMERA_INFO else one


def pictures_as(edit):
    return lambda one: edit(one) if one.topic == TOPIC else one


REFUSED = {
    "the codec 'h264'": pictures_as(lambda one: one._replace(format="h264", image=b"\0\0\0\1g" + one.image)),
    "the encoding '64FC1'": pictures_as(lambda one: raw(one, "64FC1", unpacked(one).astype(float))),
    "fewer bytes than its size needs": pictures_as(lambda one: raw(one, "rgb8", unpacked(one))),
    "the lens model 'double_sphere'": calibrated_as(model="double_sphere"),
    "has not been calibrated": calibrated_as(focal=0.0),
    "its calibration is for 512x384": calibrated_as(width=512, height=384),
    "a size of 100000x100000": calibrated_as(width=100_000, height=100_000),
    "no /camera/camera_info; give its calibration with --intrinsics": lambda one: one.type == IMAGE and one,
    "over 20 ms from": lambda one: one._replace(stamp_ns=one.stamp_ns + 50_000_000 * ("Depth" in one.topic)),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_camera_that_cannot_be_used_is_refused_by_name(fastcal, depth, tmp_path, cause):
    bag = bag_of(tmp_path, filter(None, map(REFUSED[cause], depth[0].messages)))
    assert cause in fastcal("inspect", f"{bag}:{TOPIC}", status=2).stderr


def test_zeros_before_the_calibration_are_passed_over(depth, tmp_path):
    zeros = calibrated_as(focal=0.0)
    messages = [zeros(one) if index < 4 else one for index, one in enumerate(depth[0].messages)]
    assert_follows(f"{bag_of(tmp_path, messages)}:{TOPIC}", depth[1])


def as_opencv(path):
    storage = cv2.FileStorage(str(path), cv2.FILE_STORAGE_WRITE)
    storage.write("image_width", BARREL.width)
    storage.write("image_height", BARREL.height)
    storage.write("camera_matrix", BARREL.matrix)
    storage.write("distortion_coefficients", np.array(BARREL.distortion))
    storage.release()


def kalibr_camera(number, topic):
    (f, _, x), (_, _, y), _ = BARREL.matrix
    beside = f"  T_cn_cnm1: {pose(-0.12).tolist()}\n" * number
    return (
        f"cam{number}:\n{beside}  camera_model: pinhole\n  intrinsics: [{f}, {f}, {x}, {y}]\n"
        f"  distortion_model: radtan\n  distortion_coeffs: {list(BARREL.distortion[:4])}\n"
        f"  resolution: [256, 192]\n  rostopic: {topic}\n"
    )


WRITERS = {
    "ros": lambda path: path.write_text(BARREL.yaml()),
    "opencv": as_opencv,
    "kalibr": lambda path: path.write_text(kalibr_camera(0, "/elsewhere")),
}


@pytest.mark.parametrize("name", ["", "/camera=", "camera_optical_frame="])
@pytest.mark.parametrize("tool", WRITERS)
def test_intrinsics_replace_those_of_the_bag(fastcal, depth, tmp_path, tool, name):
    WRITERS[tool](tmp_path / "lens.yaml")
    expected = fastcal.json("inspect", f"{bag_of(tmp_path, depth[0].messages)}:{TOPIC}")
    bag = bag_of(tmp_path, map(calibrated_as(focal=0.0), depth[0].messages))
    assert fastcal.json("inspect", f"{bag}:{TOPIC}", "--intrinsics", f"{name}{tmp_path / 'lens.yaml'}") == expected


def test_a_kalibr_chain_makes_a_stereo_pair(fastcal, stereo, tmp_path):
    chain = tmp_path / "camchain.yaml"
    chain.write_text(kalibr_camera(0, "/camera/left/image_raw") + kalibr_camera(1, "/camera/right/image_raw"))
    location = f"{tmp_path / 'run.mcap'}:/camera/left/image_raw/compressed"
    bag_of(tmp_path, stereo[0].messages)
    expected = fastcal.json("inspect", location)["streams"][0]
    bag_of(tmp_path, [one for one in stereo[0].messages if one.type == IMAGE])
    found = fastcal.json("inspect", location, "--intrinsics", chain)["streams"][0]
    assert "stereo with" in found["read_as"]
    assert found["path_length"] == pytest.approx(expected["path_length"], rel=1e-3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (BARREL.yaml().replace("170.0, 0.0", "170.0", 1), "lens.yaml:4: camera_matrix: found 8 numbers, expected 9"),
        (BARREL.yaml().replace("image_width", "w"), "no image_width"),
        (BARREL._replace(model="", distortion=(0.1,) * 4).yaml().replace("distortion_model: \n", ""), "a fisheye's"),
        (kalibr_camera(0, "/a").replace("pinhole", "omni"), "'omni' is not supported"),
        ("", "the calibration is empty"),
    ],
)
def test_bad_intrinsics_name_their_fault(fastcal, tmp_path, text, cause):
    (tmp_path / "lens.yaml").write_text(text)
    assert cause in fastcal("inspect", tmp_path, "--intrinsics", tmp_path / "lens.yaml", status=2).stderr


@pytest.mark.parametrize("naming", ["nanoseconds", "seconds", "times"])
def test_a_folder_of_stamped_pictures(fastcal, depth, tmp_path, naming):
    (tmp_path / "pictures").mkdir()
    pictures = [one for one in depth[0].messages if one.topic == TOPIC]
    for number, one in enumerate(pictures):
        name = {"nanoseconds": one.stamp_ns, "seconds": f"{one.stamp_ns / 1e9:.6f}", "times": number}[naming]
        (tmp_path / "pictures" / f"{name}.jpg").write_bytes(one.image)
    (tmp_path / "lens.yaml").write_text(BARREL.yaml())
    (tmp_path / "times.txt").write_text("".join(f"{one.stamp_ns / 1e9:.6f}\n" for one in pictures))
    flags = ["--intrinsics", tmp_path / "lens.yaml"]
    if naming == "times":
        assert "--times" in fastcal("inspect", tmp_path / "pictures", *flags, status=2).stderr
        flags += ["--times", tmp_path / "times.txt"]
    stream = fastcal.json("inspect", tmp_path / "pictures", *flags)["streams"][0]
    assert (stream["name"], stream["duration_s"]) == ("pictures", pytest.approx(2.9))
    assert stream["poses"] > 20
