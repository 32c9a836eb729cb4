"""Arms' stations as controllers, detectors and other tools write them."""

import re
import shlex

import numpy as np
import pytest
import yaml
from bag_writers import TF, Message, write_mcap
from made_robot import codes
from poses import miss, numbers, rotation, tum
from scan_world import EPOCH_NS, pose, row_of, static
from scipy.spatial.transform import Rotation

SEEDS = (1, 2, 3)
BOARD = pose(0.55, 0.05, 0.0, yaw=20)


class Arm:
    """A camera on the hand looks down at a board. Its stations lie within `reach` of each other."""

    def __init__(self, seed, count=14, reach=0.15, turn=25.0):
        self.random = random = np.random.default_rng(seed)
        self.mount = pose(*random.uniform(-0.08, 0.08, 3), *random.uniform(-20, 20, 2), random.uniform(-180, 180))
        spread = random.uniform(-1, 1, (count, 6)) * [reach, reach, reach, turn, turn, 2 * turn]
        cameras = np.array([BOARD @ pose(*(row + np.array([0.1, 0.1, 0.5, 180, 0, 0]))) for row in spread])
        self.hands = cameras @ np.linalg.inv(self.mount)
        errors = [pose(*random.normal(0, 3e-4, 3), *random.normal(0, 0.05, 3)) for _ in cameras]
        self.boards = np.linalg.inv(cameras) @ BOARD @ errors

    def write(self, folder, arm=None, boards=None):
        (folder / "arm.txt").write_text(arm or rows(self.hands))
        (folder / "camera.txt").write_text(rows(self.boards if boards is None else boards))
        return folder / "arm.txt", folder / "camera.txt"

    def assert_found(self, result, metres=0.003, degrees=0.3):
        (sensor,) = result["sensors"]
        assert (sensor["status"], sensor["held"], len(sensor["stations"])) == ("converged", [], len(self.hands)), result
        assert np.all(np.array(miss(sensor, self.mount)) < (metres, degrees))


def rows(poses):
    return "x y z qx qy qz qw\n" + "".join(numbers(row_of(one)) + "\n" for one in poses)


def with_angles(header, poses, sequence, degrees):
    turns = rotation(poses)
    angles = turns.as_euler(sequence, degrees) if sequence else turns.as_rotvec(degrees)
    return header + "".join(
        numbers(one[:3, 3], three, separator=",") + "\n" for one, three in zip(poses, angles, strict=True)
    )


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("names", "sequence", "degrees"),
    [
        ("rx,ry,rz", "xyz", True),
        ("rx,ry,rz", "XYZ", True),
        ("rx,ry,rz", "xyz", False),
        ("a,b,c", "ZYX", True),
        ("o,a,t", "ZYZ", True),
        ("roll,pitch,yaw", None, False),
        ("roll,pitch,yaw", "YXZ", False),
    ],
)
def test_three_angles_are_read_as_they_fit_and_the_advised_columns_pin_that(
    fastcal, tmp_path, seed, names, sequence, degrees
):
    arm = Arm(seed)
    files = arm.write(tmp_path, with_angles(f"x,y,z,{names}\n", arm.hands, sequence, degrees))
    result = fastcal.json("calibrate", *files)
    arm.assert_found(result)
    (said,) = [one["message"] for one in result["diagnostics"] if "rotations were read as" in one["message"]]
    pinned = fastcal.json("calibrate", *files, *shlex.split(re.search(r"Pin that with (.*)", said)[1]))
    arm.assert_found(pinned)
    assert not any("rotations were read as" in one["message"] for one in pinned["diagnostics"])


@pytest.mark.parametrize("seed", SEEDS)
def test_fanucs_header_and_urscripts_rows(fastcal, tmp_path, seed):
    arm = Arm(seed)
    script = "".join(f"wp: p[{line}]\n" for line in with_angles("", arm.hands, None, False).splitlines())
    for text in (
        with_angles("x,y,z,w,p,r\n", arm.hands, "xyz", True),
        with_angles("x,y,z,rx,ry,rz\n", arm.hands, None, True),
        script,
    ):
        arm.assert_found(fastcal.json("calibrate", *arm.write(tmp_path, text)))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_trajectory_in_another_order_of_angles(fastcal, simulated, tmp_path, seed):
    run = simulated("handheld", "--duration", "40", "--seed", str(seed))
    table = np.loadtxt(run.files[1])
    angles = Rotation.from_quat(table[:, 4:]).as_euler("ZYX")
    np.savetxt(tmp_path / "slam.txt", np.c_[table[:, :4], angles], "%.9f")
    result = fastcal.json("calibrate", run.files[0], tmp_path / "slam.txt")
    assert np.allclose(result["sensors"][0]["translation"], run.truth["translation"], atol=0.015)
    assert any("Rz(a) Ry(b) Rx(c)" in text for text in result["warnings"])


@pytest.mark.parametrize("seed", SEEDS)
def test_stations_along_a_short_path_are_stations_unless_said_otherwise(fastcal, tmp_path, seed):
    arm = Arm(seed, 40)
    along = np.linspace(0, 1, 40)[:, None]
    path = np.sin(along * arm.random.uniform(2, 6, 6) + arm.random.uniform(0, 6, 6)) * [0.1, 0.1, 0.1, 20, 20, 40]
    cameras = np.array([BOARD @ pose(*(row + np.array([0.1, 0.1, 0.5, 180, 0, 0]))) for row in path])
    arm.boards = np.linalg.inv(cameras) @ np.linalg.solve(np.linalg.inv(arm.hands @ arm.mount), arm.boards)
    arm.hands = cameras @ np.linalg.inv(arm.mount)
    files = arm.write(tmp_path)
    arm.assert_found(fastcal.json("calibrate", *files))
    arm.assert_found(fastcal.json("calibrate", *files, "--kind", "stations"))
    assert fastcal.json("calibrate", *files, "--kind", "trajectory", status=None)["sensors"][0]["stations"] == []


@pytest.mark.parametrize("seed", SEEDS)
def test_rows_that_were_sorted_as_text_are_put_back(fastcal, tmp_path, seed):
    arm = Arm(seed)
    order = sorted(range(len(arm.boards)), key=lambda i: str(i + 1))
    result = fastcal.json("calibrate", *arm.write(tmp_path, boards=arm.boards[order]))
    arm.assert_found(result)
    assert [order[one["number"] - 1] for one in result["sensors"][0]["stations"]] == sorted(order)
    assert "stations_mended" in codes(result)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_board_that_was_found_from_its_other_end_is_turned_back(fastcal, tmp_path, seed):
    arm = Arm(seed)
    turned = np.sort(arm.random.choice(len(arm.boards), 6, replace=False))
    arm.boards[turned] = arm.boards[turned] @ pose(0.2, 0.125, yaw=180)
    result = fastcal.json("calibrate", *arm.write(tmp_path))
    arm.assert_found(result)
    assert any(f"at stations {' '.join(map(str, turned + 1))}," in text for text in result["warnings"])


@pytest.mark.parametrize("seed", SEEDS)
def test_the_stations_of_two_sessions_are_refused_in_any_order(fastcal, tmp_path, seed):
    done = fastcal("calibrate", *Arm(seed).write(tmp_path, boards=Arm(seed + 10).boards), status=None)
    assert done.returncode == 1
    assert "stations_mended" not in done.stderr
    assert "clock" not in done.stderr
    assert "misread" not in done.stderr


def opencv_file(pairs):
    matrix = "{}_{}: !!opencv-matrix\n   rows: 4\n   cols: 4\n   dt: d\n   data: [ {} ]\n"
    return "%YAML:1.0\n" + "".join(
        matrix.format(name, i, numbers(one, separator=", "))
        for i, pair in enumerate(pairs)
        for name, one in zip(("T1", "T2"), pair, strict=True)
    )


def moveit_file(pairs):
    return yaml.safe_dump(
        [{"effector_wrt_world": a.ravel().tolist(), "object_wrt_sensor": b.ravel().tolist()} for a, b in pairs]
    )


def easy_handeye_file(pairs):
    def transform(one):
        row = [float(value) for value in row_of(one)]
        return {"translation": dict(zip("xyz", row, strict=False)), "rotation": dict(zip("xyzw", row[3:], strict=True))}

    return yaml.safe_dump({"samples": [{"robot": transform(a), "tracking": transform(b)} for a, b in pairs]})


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("write", [opencv_file, moveit_file, easy_handeye_file])
def test_one_file_may_hold_both_poses(fastcal, tmp_path, seed, write):
    arm = Arm(seed)
    (tmp_path / "pairs.yaml").write_text(write(list(zip(arm.hands, arm.boards, strict=True))))
    arm.assert_found(fastcal.json("calibrate", tmp_path / "pairs.yaml"))
    assert "choose one as in" in fastcal("inspect", tmp_path / "pairs.yaml", status=2).stderr


@pytest.mark.parametrize("seed", SEEDS)
def test_an_arms_bag_of_tf_alone(fastcal, tmp_path, seed):
    arm = Arm(seed)
    flange = pose(z=0.1)
    messages = [static("wrist", "tool0", flange), static("tool0", "camera_optical_frame", pose(0.02, 0, 0.05))]
    for station, (hand, board) in enumerate(zip(arm.hands, arm.boards, strict=True)):
        shoulder = pose(z=0.2, yaw=5 * station)
        wrist = np.linalg.solve(shoulder, hand) @ np.linalg.inv(flange)
        for tick in range(20):
            stamp = EPOCH_NS + (50 * station + tick) * 10**8
            edges = [
                ("base_link", "shoulder", shoulder),
                ("shoulder", "wrist", wrist),
                ("camera_optical_frame", "marker", board),
            ]
            messages += [Message("/tf", TF, stamp, parent, child, row_of(one)) for parent, child, one in edges]
    write_mcap(tmp_path / "arm.mcap", messages)
    result = fastcal.json("calibrate", tmp_path / "arm.mcap")
    arm.assert_found(result)
    assert (result["reference"], result["sensors"][0]["joint"]["parent"]) == ("tool0", "tool0")


def test_a_kind_that_an_input_cannot_have_is_refused(fastcal, tmp_path):
    arm = Arm(1)
    (tmp_path / "few.txt").write_text(tum([0, 5], arm.hands[:2]))
    assert "its kind cannot be imu" in fastcal("calibrate", *arm.write(tmp_path), "--kind", "arm=imu", status=2).stderr
    assert "stations" in fastcal("calibrate", *arm.write(tmp_path), "--kind", "station", status=2).stderr
    assert (
        "three stations are the least"
        in fastcal("calibrate", *[tmp_path / "few.txt"] * 2, "--kind", "stations", status=2).stderr
    )
