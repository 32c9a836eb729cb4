"""Lasers and lidars as they are, laid on each other."""

import json
import os
import sys

import numpy as np
import pytest
from made_rig import ANY, FRONT, REAR, SIDE, TOP, Rig, difference, normalised_error
from made_robot import codes
from poses import matrices, miss, pose_of
from scan_world import pose

WITH_KISS = {**os.environ, "FASTCAL_PYTHON": sys.executable}
WITHOUT_KISS = {**os.environ, "FASTCAL_PYTHON": "false"}
CORRIDOR, FLOOR = [[-500, -1.5, 0], [500, 2, 3]], [[-500, -500, 0], [500, 500, 500]]


def assert_within(rig, result, a, b, metres, degrees):
    found = rig.miss_between(result, a, b)
    assert found[0] < metres, found
    assert found[1] < degrees, found


def parked(seed, hall=None, seconds=3):
    rig = Rig(seed, seconds)
    rig.park()
    if hall is not None:
        rig.world.hall, rig.world.boxes = np.array(hall, float), rig.world.boxes[:0]
    return rig


def held_axes(sensor):
    return [round(share) for share in (np.reshape(sensor["held"], (-1, 6)) ** 2).sum(axis=0)]


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("sweep", [1, -1, 0])
def test_the_scans_show_which_way_a_laser_sweeps(fastcal, tmp_path, seed, sweep):
    rig = Rig(seed, 60).wheels().laser("laser", pose(0.25, 0, 0.2), view=360, hz=5, sweep=sweep)
    result = fastcal.json("calibrate", *rig.write(tmp_path))
    assert_within(rig, result, "base_footprint", "laser", 0.006, 0.1)
    assert ("sweep_inferred" in codes(result)) == (sweep != 1)
    assert result["wheels"]["turn_scale"] == pytest.approx(1.03, abs=0.004)


@pytest.mark.parametrize("clear", [360, 270, 130])
def test_beams_on_the_chassis_are_dropped(fastcal, tmp_path, clear):
    rig = Rig(clear, 120).wheels().laser("laser", pose(0.3, 0, 0.1), view=360, clear=clear)
    result = fastcal.json("calibrate", *rig.write(tmp_path))
    assert_within(rig, result, "base_footprint", "laser", 0.004, 0.06)
    assert ("chassis_in_view" in codes(result)) == (clear < 360)


def test_the_motion_carries_one_laser_onto_what_the_other_saw(fastcal, tmp_path):
    rig = Rig(1, 60).two_lasers(view=140)  # Back to back, they never see one place at once.
    result = fastcal.json("calibrate", *rig.write(tmp_path))
    assert len(result["overlaps"]) == 1
    assert_within(rig, result, "front", "rear", 0.004, 0.06)


def test_lasers_that_see_different_things_keep_their_motions_answer(fastcal, tmp_path):
    rig = Rig(2, 60).wheels().laser("front", FRONT)
    rig.world.hall, rig.world.boxes = 1.3 * rig.world.hall, Rig(3, 60).world.boxes[:0]
    result = fastcal.json("calibrate", *rig.laser("rear", REAR).write(tmp_path))
    assert (result["overlaps"], codes(result).count("no_overlap")) == ([], 2)
    assert_within(rig, result, "front", "rear", 0.01, 0.15)


def turning_laser(rig, degrees_at):
    """Turns the rear laser on its mount, by the time since the start."""

    def turned(scan):
        beams = degrees_at((scan.stamp_ns - rig.epoch_ns) / 1e9) / np.degrees(scan.view) * len(scan.pose)
        return scan._replace(pose=np.roll(scan.pose, round(beams)))

    rig.messages = [turned(one) if one.parent == "rear" else one for one in rig.messages]
    return rig


def test_surfaces_do_not_vouch_for_a_laser_that_is_loose(fastcal, tmp_path):
    rig = Rig(1).two_lasers(view=360, error=np.zeros(6))
    turning_laser(rig, lambda seconds: 10 * np.sin(2 * np.pi * seconds / 1.5) * (seconds % 5 < 3))
    result = fastcal.json("check", *rig.write(tmp_path), status=1)
    assert [sensor["status"] for sensor in result["sensors"]] == ["converged", "inconsistent"]


@pytest.mark.parametrize("seed", [1, 2])
def test_a_knock_just_before_the_end_is_seen_in_the_surfaces(fastcal, tmp_path, seed):
    rig = turning_laser(Rig(seed).two_lasers(view=360, error=np.zeros(6)), lambda seconds: 3.6 * (seconds > 35))
    assert fastcal.json("check", *rig.write(tmp_path), status=None)["verdict"] != "within"


def test_of_two_bags_at_rest_the_newer_counts(fastcal, tmp_path):
    bags = []
    for day in (0, 1):
        rig = Rig(1, 3, day=day)
        rig.park()
        rig.laser("front", FRONT, error=np.zeros(6)).laser("rear", REAR, error=day * np.array(ANY) * [1, 1, 0, 0, 0, 1])
        (tmp_path / str(day)).mkdir()
        bags.append(rig.write(tmp_path / str(day))[0])
    result = fastcal.json("calibrate", *bags)
    assert_within(rig, result, "front", "rear", 0.01, 0.15)
    assert "overlap_disagrees" in codes(result)


@pytest.fixture(scope="module")
def lidars(tmp_path_factory):
    rig = Rig(1, 30, root="base").wheels().lidar("top", TOP).lidar("side", SIDE, view=50, columns=50, reach=9)
    return rig, rig.laser("laser", FRONT).write(tmp_path_factory.mktemp("lidars"))


def test_a_narrow_lidar_and_a_laser_are_laid_on_a_wide_lidar(fastcal, lidars):
    rig, inputs = lidars
    result = fastcal.json("calibrate", *inputs, "--reference-height", "0", env=WITH_KISS)
    assert sorted(one["sensors"] for one in result["overlaps"]) == [["top", "laser"], ["top", "side"]]
    assert_within(rig, result, "base", "top", 0.01, 0.1)
    assert_within(rig, result, "top", "side", 0.006, 0.08)
    assert_within(rig, result, "base", "laser", 0.004, 0.06)


def test_with_no_floor_it_still_gives_the_height_between_lidars(fastcal, lidars):
    rig, inputs = lidars
    result = fastcal.json("calibrate", *inputs, env=WITH_KISS)
    assert {one["name"]: held_axes(one)[2] for one in result["sensors"]} == {"top": 1, "side": 0, "laser": 1}
    assert "height_relative" in codes(result)
    assert_within(rig, result, "top", "side", 0.006, 0.08)


@pytest.mark.parametrize(("seed", "sweeps"), [(1, 1), (2, 1), (3, 25)])
def test_a_robot_at_rest_needs_one_sweep_of_each_and_no_kiss_icp(fastcal, tmp_path, seed, sweeps):
    rig = parked(seed).wheels().lidar("top", TOP, error=np.zeros(6), sweeps=sweeps, rings=48, columns=500)
    rig.lidar("side", SIDE, view=160, sweeps=sweeps).laser("laser", FRONT, sweeps=sweeps)
    result = fastcal.json("calibrate", *rig.write(tmp_path), env=WITHOUT_KISS)
    assert (result["reference"], result["warnings"]) == ("top", [])
    assert_within(rig, result, "top", "side", 0.01, 0.1)
    assert_within(rig, result, "top", "laser", 0.01, 0.1)
    errors = rig.errors_of(result)
    assert max(normalised_error(sensor, errors[sensor["name"]]) for sensor in result["sensors"]) < 3


def test_a_check_at_rest_does_not_vouch_for_the_base(fastcal, tmp_path):
    rig = parked(1).two_lasers(error=np.zeros(6))
    bag = rig.write(tmp_path)[0]
    assert "not_measured" in codes(fastcal.json("check", bag, status=1))
    fastcal("check", f"{bag}:/front/scan", f"{bag}:/rear/scan")


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize(("hall", "held"), [(CORRIDOR, [1, 0, 0, 0, 0, 0]), (FLOOR, [1, 1, 0, 0, 0, 1])])
def test_what_bare_surfaces_cannot_show_is_held(fastcal, tmp_path, seed, hall, held):
    rig = parked(seed, hall).lidar("top", TOP, error=np.zeros(6), sweeps=1, rings=48, columns=500)
    inputs = rig.lidar("side", SIDE, view=160, sweeps=1).write(tmp_path)
    (sensor,) = fastcal.json("calibrate", *inputs)["sensors"]
    assert held_axes(sensor) == held
    metres, degrees = miss(sensor, np.linalg.solve(rig.true_pose("top"), rig.true_pose("side")))
    assert metres < 0.01
    assert degrees < 0.15
    assert np.allclose(sensor["held"] @ difference(pose_of(sensor), np.linalg.solve(TOP, SIDE)), 0, atol=1e-3)


def test_lasers_at_rest_in_a_corridor_hold_its_length(fastcal, tmp_path):
    rig = parked(1, CORRIDOR, 5).laser("front", pose(0.4, 0, 0.1), error=np.zeros(6)).laser("rear", REAR)
    result = fastcal.json("calibrate", *rig.write(tmp_path))
    (sensor,) = result["sensors"]
    assert len(sensor["held"]) == 4
    assert normalised_error(sensor, rig.errors_of(result)[sensor["name"]]) < 3


@pytest.mark.parametrize("yaw", [25, 60, 135])
def test_a_guess_that_is_far_off_gives_no_wrong_answer(fastcal, tmp_path, yaw):
    rig = parked(yaw).lidar("top", TOP, error=np.zeros(6), sweeps=1, rings=48, columns=500)
    rig.lidar("side", SIDE, view=160, error=ANY, sweeps=1)
    truth = np.linalg.solve(rig.true_pose("top"), rig.true_pose("side"))
    rig.joints["side"] = "base_link", pose(yaw=yaw) @ SIDE
    result = fastcal.json("calibrate", *rig.write(tmp_path), status=None)
    (sensor,) = result["sensors"]
    assert held_axes(sensor)[5] == 1 or miss(sensor, truth)[1] < 0.2


def test_named_clouds_start_from_a_guess(fastcal, tmp_path):
    rig = parked(4).lidar("top", TOP, sweeps=1, rings=48, columns=500).lidar("side", SIDE, view=160, sweeps=1)
    truth = np.linalg.solve(rig.true_pose("top"), rig.true_pose("side"))
    rig.joints.clear()
    bag = rig.write(tmp_path)[0]
    inputs = f"{bag}:/top/points", f"{bag}:/side/points"
    assert "needs a place in the robot's tree or a guess" in fastcal("calibrate", *inputs, status=1).stderr
    (sensor,) = fastcal.json("calibrate", *inputs, "--guess", "0.3 0.3 -0.4 0 0.35 1.4")["sensors"]
    assert np.all(np.less(miss(sensor, truth), (0.01, 0.1)))


def test_three_real_lidars_in_two_places(fastcal, data_dir):
    """There is no truth: the answer given is that of another registration, over three places."""
    given = json.loads((data_dir / "raw" / "three-lidars-1.json").read_text())
    places = [fastcal.json("calibrate", data_dir / "raw" / f"three-lidars-{i}", env=WITHOUT_KISS) for i in (1, 2)]
    assert {overlap["sensors"][0] for place in places for overlap in place["overlaps"]} == {"top_lidar"}
    for name in ("left_lidar", "right_lidar"):
        a, b = (next(one for one in place["sensors"] if one["name"] == name) for place in places)
        for sensor in (a, b):
            assert sensor["held"] == []
            assert np.all(np.less(miss(sensor, matrices(given[f"top_lidar>{name}"])[0]), (0.04, 0.4)))
        assert np.all(np.less(miss(a, pose_of(b)), (0.03, 0.35)))
        sigmas = np.sqrt(np.diag(a["covariance"]) + np.diag(b["covariance"]))
        assert np.all(abs(difference(pose_of(a), pose_of(b))) < 3 * sigmas)
