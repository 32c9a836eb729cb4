"""The same poses give the same calibration from a bag as from text files."""

import os
from decimal import Decimal
from functools import partial

import numpy as np
import pytest
from bag_writers import (
    IMAGE,
    ODOMETRY,
    POSE,
    POSE_WITH_COVARIANCE,
    TF,
    TRANSFORM,
    Message,
    write_mcap,
    write_ros1,
    write_rosbag2,
)
from mcap.writer import IndexType
from scipy.spatial.transform import Rotation

SENSORS = ("imu", "camera")


@pytest.fixture(scope="module")
def calibrate(fastcal):
    def run(*locations):
        inputs = (f"{name}={where}" for name, where in zip(SENSORS, locations, strict=True))
        return {**fastcal.json("calibrate", *inputs), "left_out": [], "sources": []}  # Only a bag has topics.

    return run


@pytest.fixture(scope="module")
def files(simulated):
    return simulated("handheld", "--duration", "40").files


@pytest.fixture(scope="module")
def expected(calibrate, files):
    result = calibrate(*files)
    assert result["sensors"][0]["held"] == []  # Or agreeing would be easy.
    return result


@pytest.fixture(scope="module")
def rows(files):
    """(stamp, sensor, pose), in time order."""
    result = []
    for name, path in zip(SENSORS, files, strict=True):
        for stamp, *pose in (line.split() for line in path.read_text().splitlines() if not line.startswith("#")):
            result.append((int(Decimal(stamp) * 10**9), name, [float(number) for number in pose]))
    return sorted(result)


def on_topics(rows, types=(ODOMETRY, POSE)):
    for count, (stamp, name, pose) in enumerate(rows):
        yield Message(f"/{name}", types[SENSORS.index(name)], stamp, f"{name}_world", name, pose)
        if count % 200 == 0:
            yield Message("/image", IMAGE, stamp, "camera", image=bytes(200_000))


def topics_of(bag):
    return [f"{bag}:/{name}" for name in SENSORS]


def write_split(folder, messages):
    messages = list(messages)
    folder.mkdir()
    for part, indices in enumerate(np.array_split(range(len(messages)), 12)):
        write_mcap(folder / f"run_{part}.mcap", [messages[index] for index in indices])


WRITERS = {
    "ros1": write_ros1,
    "ros1-bz2": partial(write_ros1, compression="BZ2"),
    "ros1-lz4": partial(write_ros1, compression="LZ4"),
    **{
        f"rosbag2-{storage}-{mode}".lower(): partial(write_rosbag2, storage=storage, compression=mode)
        for storage in ("SQLITE3", "MCAP")
        for mode in ("NONE", "FILE", "MESSAGE")
    },
    "rosbag2-mcap-chunks": partial(write_rosbag2, storage="MCAP", compression="STORAGE"),
    "mcap": partial(write_mcap, compression="NONE"),
    "mcap-zstd": partial(write_mcap, compression="ZSTD", chunk_size=50_000),
    "mcap-lz4": partial(write_mcap, compression="LZ4", chunk_size=50_000),
    "mcap-no-chunks": partial(write_mcap, use_chunking=False, enable_data_crcs=True),
    "mcap-no-index": partial(write_mcap, index_types=IndexType.NONE, repeat_channels=False, repeat_schemas=False),
    "mcap-no-schemas-in-summary": partial(write_mcap, repeat_schemas=False, chunk_size=50_000),
    "mcap-big-endian": partial(write_mcap, encoding="cdr-big-endian"),
    "mcap-ros1": partial(write_mcap, encoding="ros1"),
}


@pytest.mark.parametrize("writer", WRITERS)
def test_each_container_gives_the_result_of_the_text_files(writer, calibrate, rows, expected, tmp_path):
    WRITERS[writer](tmp_path / "bag", on_topics(rows))
    assert calibrate(*topics_of(tmp_path / "bag")) == expected


@pytest.mark.parametrize("writer", ["ros1", "mcap"])
def test_the_other_message_types(writer, calibrate, rows, expected, tmp_path):
    WRITERS[writer](tmp_path / "bag", on_topics(rows, (POSE_WITH_COVARIANCE, TRANSFORM)))
    assert calibrate(*topics_of(tmp_path / "bag")) == expected


def test_a_split_folder_without_metadata(calibrate, rows, expected, tmp_path):
    write_split(tmp_path / "bag", on_topics(rows))
    result = calibrate(*topics_of(tmp_path / "bag"))
    assert result["sensors"] == expected["sensors"]
    assert sum("metadata.yaml" in warning for warning in result["warnings"]) == 1


@pytest.mark.parametrize("writer", ["ros1", "mcap-lz4"])
def test_a_bag_that_was_cut_off_still_calibrates(writer, calibrate, rows, expected, tmp_path):
    bag = tmp_path / "bag"
    WRITERS[writer](bag, on_topics(rows))
    os.truncate(bag, bag.stat().st_size * 9 // 10)
    result = calibrate(*topics_of(bag))
    assert any("cut off" in warning for warning in result["warnings"])
    assert result["sensors"][0]["translation"] == pytest.approx(expected["sensors"][0]["translation"], abs=0.01)


def compose(a, b):
    rotation = Rotation.from_quat(a[3:])
    return [*(a[:3] + rotation.apply(b[:3])), *(rotation * Rotation.from_quat(b[3:])).as_quat()]


def inverse(a):
    rotation = Rotation.from_quat(a[3:]).inv()
    return [*-rotation.apply(a[:3]), *rotation.as_quat()]


@pytest.mark.parametrize("writer", ["ros1", "rosbag2-sqlite3-none", "mcap-zstd"])
def test_tf_chains(writer, calibrate, rows, expected, tmp_path):
    """The IMU hangs below a moving base. The camera's tracker publishes its world as the camera's child."""
    T_base_imu = [0.3, -0.2, 0.5, *Rotation.from_rotvec([0.4, -1.1, 2.0]).as_quat()]
    messages = [Message("/tf_static", TF, rows[0][0], "base", "imu", T_base_imu)]
    for stamp, name, pose in rows:
        if name == "imu":
            messages.append(Message("/tf", TF, stamp, "/odom", "/base", compose(pose, inverse(T_base_imu))))
        else:
            messages.append(Message("/tf", TF, stamp, "camera", "slam.map", inverse(pose)))
    bag = tmp_path / "bag"
    WRITERS[writer](bag, messages)

    result = calibrate(f"{bag}:/tf:odom.imu", f"{bag}:/tf:slam.map.camera")
    assert result["warnings"] == expected["warnings"]
    for field in ("status", "translation", "quaternion_xyzw", "time_offset", "scale"):  # Composing rounds a little.
        assert result["sensors"][0][field] == pytest.approx(expected["sensors"][0][field], abs=1e-7)
