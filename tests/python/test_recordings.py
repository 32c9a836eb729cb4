"""The public recordings, with default options: every limit that comes with them."""

import fastcal as fc
import numpy as np
import other_sensors
import pytest
from recordings import (
    KNOCK_DEADLINE_S,
    ONLINE_FROM_S,
    Data,
    difference,
    halves_apart,
    knock_delays,
    matrix_of,
    pose_matrix,
    rotation_matrix,
    sizes,
)

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def data(data_dir):
    return Data(data_dir)


def case_named(data, name):
    return next(case for case in data.cases() if case["name"] == name)


@pytest.mark.parametrize("online", [False, True])
def test_every_case_meets_its_limits_with_no_guess_and_no_change(data, online):
    slack = 2.0 if online else 1.0
    for case in data.cases():
        estimate, metres, degrees = data.case_error(case, online)
        assert not estimate.changes, case["name"]
        if online and data.duration_s(case) < ONLINE_FROM_S:
            continue
        assert estimate.status == "converged", case["name"]
        assert metres <= slack * case["within_m"], case["name"]
        assert degrees <= slack * case["within_deg"], case["name"]
        for key in {"time_offset", "scale"} & case.keys():
            assert getattr(estimate, key) == pytest.approx(case[key][0], abs=slack * case[key][1]), case["name"]
        held_axes = ["xyz"[np.argmax(np.abs(direction))] for direction in estimate.held]
        assert held_axes == list(case.get("vertical", "")), case["name"]


@pytest.mark.parametrize("name", ["kitti-lidar-camera", "kitti-camera-camera"])
@pytest.mark.parametrize("online", [False, True])
def test_kitti_from_a_tape_measure(data, name, online):
    case = case_named(data, name)
    expected = pose_matrix(case["expected"])
    guess = expected.copy()
    guess[:3, 3] += 0.05
    guess[:3, :3] = rotation_matrix(np.array([*np.radians([1.0, -1.0, 1.0]), 1.0])) @ guess[:3, :3]
    estimate = fc.calibrate(*(data.folder / file for file in case["files"]), guess=guess, online=online).sensors[0]
    metres, degrees = sizes(difference(matrix_of(estimate), expected), case["vertical"])
    assert metres <= (2.0 if online else 1.0) * case["within_m"]
    assert degrees <= (2.0 if online else 1.0) * case["within_deg"]


def test_three_phones_close_their_loop(data):
    assert np.all(np.array(data.tango_loop()) <= [0.012, 0.25, 0.002])


def test_noise_outliers_and_drift_together(data):
    assert np.all(np.array(data.valimaki_medians()) <= [0.020, 0.55])


def test_two_runs_of_a_car_written_w_first_agree(data):
    assert np.all(np.array(data.car_runs_apart()) <= [0.10, 0.4])


def test_halves_of_a_recording_usually_agree_within_three_sigma(data):
    assert np.mean([np.all(halves_apart(*pair) < 3.0) for pair in data.pairs()]) > 2 / 3


@pytest.mark.parametrize("name", ["kitti-00", "euroc-v102"])
def test_a_knock_laid_over_a_recording_is_flagged(data, name):
    case = case_named(data, name)
    assert max(knock_delays(*(data.read(file, case.get("times")) for file in case["files"]))) <= KNOCK_DEADLINE_S


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("online", [False, True])
def test_imus_and_antennas_are_near_their_published_mounts(data_dir, online):
    limits = {
        "euroc": (0.022, 0.35),
        "tumvi": (0.004, 0.25),
        "kitti": (0.15, 1.2),
        "husky": (None, 2.0),  # Only its rotation is published.
        "ntu": (0.045, 1e-9),
        "car": (0.02, 1e-9),
    }
    for pair in other_sensors.pairs(data_dir):
        estimate, metres, degrees = pair.calibrate(online)
        most_m, most_deg = limits[pair.name.split("-")[0]]
        assert (estimate.status, estimate.changes) == ("converged", []), pair.name
        assert most_m is None or metres < most_m, pair.name
        assert degrees < most_deg, pair.name
        assert not pair.name.startswith("euroc") or abs(estimate.time_offset) < 0.001


def test_a_robot_that_crawls_holds_the_yaw_of_its_imu(data_dir):
    bag = data_dir / "robots/turtlebot3"
    (estimate,) = fc.calibrate(f"{bag}:/odom", f"{bag}:/imu").sensors
    assert np.abs(estimate.held[:, 5]).max() > 0.99
