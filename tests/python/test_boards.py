"""An arm's camera, from pictures of a board."""

import cv2
import fastcal as module
import numpy as np
import pytest
from bag_writers import CAMERA_INFO, IMAGE, POSE, Message, write_mcap
from made_board import LENS, Arm, aprilgrid, charuco, chessboard
from made_camera import packed
from made_rig import difference, normalised_error
from made_robot import codes
from poses import miss, pose_of
from scan_world import EPOCH_NS, row_of

CHESSBOARD = ["--board", "chessboard:9x6:0.025"]


@pytest.fixture(scope="module")
def arm():
    return Arm(1)


def assert_right(arm, result, metres=0.001, degrees=0.1):
    (sensor,) = result["sensors"]
    assert sensor["status"] == "converged"
    assert np.all(np.less(miss(sensor, arm.mount), (metres, degrees))), miss(sensor, arm.mount)
    assert normalised_error(sensor, difference(pose_of(sensor), arm.mount)) < 6


@pytest.mark.parametrize(
    ("sheet", "board"),
    [
        (chessboard, "chessboard:9x6:0.025"),
        (lambda: chessboard(8, 6), "chessboard:8x6:0.025"),
        (charuco, "charuco:8x5:0.025"),
        (charuco, "charuco:9x6:0.025:0.0175:DICT_5X5_100"),
        (lambda: charuco(True, cv2.aruco.DICT_4X4_50), "charuco:8x5:0.025"),
        (aprilgrid, "aprilgrid:6x4:0.025"),
    ],
)
def test_each_kind_of_board(fastcal, tmp_path, sheet, board):
    arm = Arm(2, sheet(), roll=40)
    result = fastcal.json("calibrate", *arm.write(tmp_path), "--board", board)
    assert_right(arm, result)
    assert result["warnings"] == []
    assert 0.02 < result["sensors"][0]["reprojection_px"] < 0.4


def test_it_beats_opencv_on_the_same_corners(fastcal, tmp_path_factory):
    errors = []
    for seed in range(4):
        arm = Arm(seed, slop=(0, 0), roll=170)
        result = fastcal.json("calibrate", *arm.write(tmp_path_factory.mktemp("arm")), *CHESSBOARD)
        assert_right(arm, result)
        mounts = [pose_of(result["sensors"][0]), *arm.by_opencv().values()]
        errors.append([np.linalg.norm(difference(mount, arm.mount).reshape(2, 3), axis=1) for mount in mounts])
    own, *others = np.mean(errors, axis=0)
    assert np.all(own < np.min(others, axis=0))


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("fault", ["centre", "distortion"])
def test_a_wrong_lens_is_named_and_allowed_for(fastcal, tmp_path, seed, fault):
    arm = Arm(seed)
    inputs = arm.write(tmp_path)
    moved = LENS.matrix + np.outer([0, 20, 0], [0, 0, 1])
    wrong = {
        "centre": LENS.yaml().replace(str(LENS.matrix.ravel().tolist()), str(moved.ravel().tolist())),
        "distortion": LENS._replace(distortion=(0.0,) * 5).yaml(),
    }
    (tmp_path / "lens.yaml").write_text(wrong[fault])
    result = fastcal.json("calibrate", *inputs, *CHESSBOARD)
    (sensor,) = result["sensors"]
    assert (sensor["status"], "lens_suspect" in codes(result)) == ("converging", True)
    assert normalised_error(sensor, difference(pose_of(sensor), arm.mount)) < 3


def test_a_fixed_camera(fastcal, tmp_path):
    arm = Arm(3, fixed=True)
    result = fastcal.json("calibrate", *arm.write(tmp_path), *CHESSBOARD, "--eye-to-hand")
    assert_right(arm, result)
    assert result["warnings"] == []


def test_a_camera_that_is_not_where_it_is_said_to_be(fastcal, arm, tmp_path):
    result = fastcal.json("calibrate", *arm.write(tmp_path), *CHESSBOARD, "--eye-to-hand")
    assert result["sensors"][0]["status"] == "converging"
    assert [warning.endswith("drop --eye-to-hand") for warning in result["warnings"]] == [True]


def test_a_sloppy_arm_widens_the_sigma(fastcal, tmp_path):
    arm = Arm(4, slop=(0.001, 0.1))
    result = fastcal.json("calibrate", *arm.write(tmp_path), *CHESSBOARD)
    assert_right(arm, result, 0.006, 0.4)
    assert result["sensors"][0]["reprojection_px"] > 1


def test_a_misprinted_board_is_measured(fastcal, tmp_path):
    arm = Arm(5, size=0.96)
    result = fastcal.json("calibrate", *arm.write(tmp_path), *CHESSBOARD)
    assert_right(arm, result)
    assert result["sensors"][0]["scale"] == pytest.approx(0.96, abs=0.002)


def test_a_picture_with_no_board_is_named_and_skipped_with_its_row(fastcal, arm, tmp_path):
    inputs = arm.write(tmp_path)
    cv2.imwrite(tmp_path / "pictures" / "view3.png", arm.pictures[0] // 255)
    (tmp_path / "pictures" / "view11.png").write_text("not a picture")
    result = fastcal.json("calibrate", *inputs, *CHESSBOARD)
    assert_right(arm, result)
    assert "view3.png was skipped with its row: the board was not found" in result["warnings"][0]
    assert "view11.png was skipped" in result["warnings"][1]
    assert {station["number"] for station in result["sensors"][0]["stations"]} == set(range(1, 15)) - {3, 11}
    assert "corners reproject within" in fastcal("calibrate", *inputs, *CHESSBOARD).stdout


def test_rows_with_stamps_pair_by_their_order(arm, tmp_path):
    arm.write(tmp_path)
    np.savetxt(tmp_path / "robot.txt", [[1.7e9 + 7 * i, *row_of(hand)] for i, hand in enumerate(arm.hands)], "%.9f")
    files = tmp_path / "robot.txt", tmp_path / "pictures"
    sensor = module.calibrate(*files, board=CHESSBOARD[1], intrinsics=tmp_path / "lens.yaml").sensors[0]
    assert sensor.translation == pytest.approx(arm.mount[:3, 3], abs=0.001)
    assert sensor.reprojection_px < 0.4


def test_an_image_topic(fastcal, arm, tmp_path):
    messages = []
    for number, (hand, picture) in enumerate(zip(arm.hands, arm.pictures, strict=True)):
        stamp = EPOCH_NS + 5 * number * 10**9
        messages += [
            Message("/hand", POSE, stamp, "base", pose=row_of(hand)),
            Message("/camera/camera_info", CAMERA_INFO, stamp, "camera", pose=LENS.info()),
            Message("/camera/image_raw/compressed", IMAGE, stamp + 10**7, "camera", image=packed(picture)),
        ]
    bag = tmp_path / "arm.mcap"
    write_mcap(bag, messages)
    result = fastcal.json("calibrate", f"tool0={bag}:/hand", f"{bag}:/camera/image_raw/compressed", *CHESSBOARD)
    assert_right(arm, result)
    assert "convention_inferred" not in codes(result)


@pytest.mark.parametrize(
    ("board", "cause"),
    [
        ("chessboard:10x7:0.025", "counted by its inner corners"),
        ("chessboard:9x6:25", "expected metres"),
        ("chesboard:9x6:0.025", "chessboard"),
        ("chessboard:9:0.025", "a form like chessboard:9x6:0.025"),
        ("charuco:9x6:0.025:8x8", "8x8"),
    ],
)
def test_a_wrong_board_is_refused(fastcal, arm, tmp_path, board, cause):
    assert cause in fastcal("calibrate", *arm.write(tmp_path), "--board", board, status=2).stderr


def test_a_missing_picture_is_refused(fastcal, arm, tmp_path):
    inputs = arm.write(tmp_path)
    (tmp_path / "pictures" / "view2.png").unlink()
    assert "must be equally long" in fastcal("calibrate", *inputs, *CHESSBOARD, status=2).stderr


def test_an_arm_in_millimetres_exports_nothing_until_its_unit_is_given(fastcal, arm, tmp_path):
    inputs = [*arm.write(tmp_path), *CHESSBOARD]
    table = np.loadtxt(tmp_path / "robot.csv", delimiter=",", skiprows=1) * [1000, 1000, 1000, 1, 1, 1]
    np.savetxt(tmp_path / "robot.csv", table, delimiter=",", header="x,y,z,rx,ry,rz", comments="")
    refused = fastcal("calibrate", *inputs, "--export", "urdf", status=2)
    assert (refused.stdout, "--unit tool0=mm" in refused.stderr) == ("", True)
    assert_right(arm, fastcal.json("calibrate", *inputs, "--unit", "tool0=mm"))
