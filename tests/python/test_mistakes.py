"""A user's honest mistakes. Each must leave the answer right, or be named."""

import json

import numpy as np
import pytest
from poses import matrices, miss, pose_of, rotation, tum
from robots import write_arm
from scan_world import pose


def rewritten(file, folder, change):
    header = [line for line in file.read_text().splitlines() if line.startswith("#")]
    np.savetxt(folder / file.name, change(np.loadtxt(file)), "%.9f", header="\n".join(header), comments="")
    return folder / file.name


def outcome(fastcal, *arguments, **options):
    result = fastcal.json("calibrate", *arguments, **options)
    return result["sensors"][0], " ".join(result["warnings"])


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_guess_with_no_angles_does_not_swap_the_camera_for_the_board(fastcal, tmp_path, seed):
    files = tmp_path / "robot.csv", tmp_path / "board.csv"
    write_arm(*files, seed=seed, fixed_camera=False)
    right, _ = outcome(fastcal, *files)
    for factor in (0, 1, 1000):
        guess = " ".join(f"{factor * value:.2f}" for value in right["translation"]) + " 0 0 0"
        sensor, _ = outcome(fastcal, *files, "--guess", guess)
        assert sensor["translation"] == pytest.approx(right["translation"], abs=0.002)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_left_handed_detector_does_not_mirror_the_arm(fastcal, tmp_path, seed):
    files = tmp_path / "robot.csv", tmp_path / "board.csv"
    write_arm(*files, seed=seed, fixed_camera=False)
    right, _ = outcome(fastcal, *files)
    mirror = np.diag([1, -1, 1, 1])
    np.savetxt(files[1], (mirror @ np.loadtxt(files[1]).reshape(-1, 4, 4) @ mirror).reshape(-1, 16))
    sensor, said = outcome(fastcal, *files)
    assert "board: its poses were read as left-handed" in said
    assert sensor["status"] == "converging"
    assert miss(sensor, pose_of(right))[0] < 1e-6


@pytest.mark.parametrize("fixed_camera", [False, True])
def test_a_wrong_eye_to_hand_is_named(fastcal, tmp_path, fixed_camera):
    files = tmp_path / "robot.csv", tmp_path / "board.csv"
    write_arm(*files, seed=1, fixed_camera=fixed_camera)
    right, wrong = (["--eye-to-hand"], []) if fixed_camera else ([], ["--eye-to-hand"])
    sensor, said = outcome(fastcal, *files, *right)
    assert (sensor["status"], "--eye-to-hand" in said) == ("converged", False)
    sensor, said = outcome(fastcal, *files, *wrong)
    assert sensor["status"] == "converging"
    assert f"{'give' if fixed_camera else 'drop'} --eye-to-hand" in said


@pytest.mark.parametrize("fixed_camera", [False, True])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_neither_three_stations_nor_named_columns_swap_the_camera_for_the_board(fastcal, tmp_path, seed, fixed_camera):
    files = tmp_path / "robot.csv", tmp_path / "board.csv"
    write_arm(*files, seed=seed, fixed_camera=fixed_camera)
    flag = ["--eye-to-hand"] if fixed_camera else []
    right, _ = outcome(fastcal, *files, *flag)
    boards = np.loadtxt(files[1]).reshape(-1, 4, 4)
    rows = np.array([[*board[:3, 3], *rotation(board).as_rotvec()] for board in boards])
    flag += ["--columns", "board=x y z rx ry rz"]
    np.savetxt(files[1], rows)
    assert miss(outcome(fastcal, *files, *flag)[0], pose_of(right))[0] < 1e-6

    np.savetxt(files[1], rows[:3])
    files[0].write_text("".join(files[0].read_text().splitlines(keepends=True)[:4]))
    sensor, _ = outcome(fastcal, *files, *flag)
    assert sensor["status"] == "converging"
    assert miss(sensor, pose_of(right))[0] < 0.05


@pytest.mark.parametrize("seed", ["1", "2", "3"])
@pytest.mark.parametrize("order", [[3, 0, 1, 2], "conjugated"])
def test_an_inverted_input_with_a_second_mistake_does_not_give_the_worlds(fastcal, simulated, tmp_path, seed, order):
    run = simulated("handheld", "--seed", seed, "--duration", "120")
    rows = np.loadtxt(run.files[1])
    inverses = np.linalg.inv(matrices(rows[:, 1:]))
    turns = np.array([rotation(one).as_quat() for one in inverses])
    turns = turns * [-1, -1, -1, 1] if order == "conjugated" else turns[:, order]
    np.savetxt(tmp_path / "camera.txt", np.c_[rows[:, 0], inverses[:, :3, 3], turns], "%.9f")
    sensor, said = outcome(fastcal, run.files[0], tmp_path / "camera.txt")
    assert "camera: its poses were read as inverted" in said
    assert miss(sensor, pose_of(run.truth))[0] < 0.01


def test_an_antenna_in_millimetres_is_not_only_said_to_move_too_little(fastcal, simulated, tmp_path):
    files = simulated("antenna", "--duration", "300").files
    antenna = rewritten(files[1], tmp_path, lambda rows: rows * [1, 1e3, 1e3, 1e3])
    assert "state them with --unit" in fastcal("calibrate", files[0], antenna, status=1).stderr


def test_a_wrong_invert_is_not_mended_by_inverting_the_other_input(fastcal, simulated):
    sensor, said = outcome(fastcal, *simulated("handheld").files, "--invert", "camera")
    assert sensor["status"] == "converging"
    assert "drop --invert camera" in said


@pytest.mark.parametrize("mode", [[], ["--online"]])
@pytest.mark.parametrize(("flag", "right", "wrong"), [("--scale", "1", "1.2"), ("--time-offset", "0", "0.1")])
def test_a_pinned_value_that_the_motion_refutes_is_named(fastcal, simulated, mode, flag, right, wrong):
    files = simulated("warehouse").files
    sensor, said = outcome(fastcal, *files, *mode, flag, wrong)
    assert sensor["status"] == "converging"
    assert f"{flag} auto" in said
    sensor, said = outcome(fastcal, *files, *mode, flag, right)
    assert (sensor["status"], said) == ("converged", "")


@pytest.mark.parametrize("mode", [[], ["--online"]])
@pytest.mark.parametrize("gain", [0.9, 1.05, 1.14])
def test_the_covariance_covers_a_gyro_of_the_wrong_scale(fastcal, simulated, tmp_path, mode, gain):
    run = simulated("imu", "--duration", "200")
    imu = rewritten(run.files[1], tmp_path, lambda rows: rows * [1, gain, gain, gain, 1, 1, 1])
    sensor, _ = outcome(fastcal, run.files[0], imu, *mode)
    sigma = np.sqrt(np.trace(np.array(sensor["covariance"])[:3, :3]))
    assert 0.5 * sigma < miss(sensor, pose_of(run.truth))[0] < 3 * sigma


@pytest.mark.parametrize("cut", [0, 1])
def test_an_input_that_ends_early_is_named(fastcal, simulated, tmp_path, cut):
    files = list(simulated("warehouse").files)
    files[cut] = rewritten(files[cut], tmp_path, lambda rows: rows[rows[:, 0] < 100])
    assert "end 500 s apart" in outcome(fastcal, *files)[1]


def test_a_frozen_sensor_does_not_renew_the_estimate(fastcal, simulated, tmp_path):
    def freeze(rows):
        rows[rows[:, 0] > 100, 1:] = rows[rows[:, 0] <= 100][-1, 1:]
        return rows

    front, rear = simulated("warehouse").files
    fastcal("calibrate", front, rewritten(rear, tmp_path, freeze), "--online", "--history", tmp_path / "history")
    assert 85 < json.loads((tmp_path / "history").read_text().splitlines()[-1])["time"] < 105


def test_a_guess_in_millimetres_is_named(fastcal, simulated):
    _, said = outcome(fastcal, *simulated("wheels").files, "--guess", "800 250 300 0 0 0.26", status=1)
    assert "is it in mm?" in said


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_one_short_turn_far_from_the_origin_is_not_read_as_inverted(fastcal, tmp_path, seed):
    random, times = np.random.default_rng(seed), np.arange(0, 8, 0.05)
    path = np.array([pose(25, 15, 0, 0, 0, 30 - 30 * np.cos(np.pi * time / 8)) for time in times])
    for name, poses in (("base", path), ("camera", path @ pose(0.25, -0.05, 0.9, -90, 0, -90))):
        jitter = [pose(*random.normal(0, 0.001, 3), *random.normal(0, 0.02, 3)) for _ in times]
        (tmp_path / f"{name}.txt").write_text(tum(times, poses @ jitter))
    _, said = outcome(fastcal, tmp_path / "base.txt", tmp_path / "camera.txt", status=None)
    assert "inverted" not in said
