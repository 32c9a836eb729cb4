"""All sensors in one solve: the wheels' faults, who is at fault, and several recordings."""

import itertools
import json
import pickle
import re

import fastcal as module
import numpy as np
import pytest
from made_rig import FRONT, REAR, Rig, difference, normalised_error
from made_robot import codes, left_out
from poses import miss, pose_of
from scan_world import pose, row_of


def written(rig, folder, name="run"):
    (folder / name).mkdir()
    return rig.write(folder / name)


def messages_of(result, code):
    return [one["message"] for one in result["diagnostics"] if one["code"] == code]


@pytest.fixture(scope="module")
def worn(tmp_path_factory):
    rig = Rig(1, 60, distance=1.03, turn=1.06, veer=0.02).two_lasers().imu("imu", pose(0.1, -0.1, 0.2))
    for side, y in (("left", 0.25), ("right", -0.25)):
        rig.add("base_link", f"{side}_wheel", pose(y=y))
    return rig, rig.write(tmp_path_factory.mktemp("worn"))


def test_joints_are_in_metres_whatever_the_wheels_report(fastcal, worn):
    rig, inputs = worn
    result = fastcal.json("calibrate", *inputs)
    for frame in ("front", "rear"):
        assert np.all(np.less(rig.miss_between(result, "base_footprint", frame), (0.004, 0.06)))
    assert np.all(np.less(rig.miss_between(result, "front", "rear"), (0.002, 0.02)))
    assert result["warnings"] == []
    (overlap,) = result["overlaps"]
    assert sorted(overlap["sensors"]) == ["front", "rear"]
    assert overlap["after_m"] < 0.01 < overlap["before_m"]


def test_the_multipliers_mend_the_wheels(fastcal, worn):
    wheels = fastcal.json("calibrate", *worn[1])["wheels"]
    for key, truth in (("distance_scale", 1.03), ("turn_scale", 1.06), ("veer", 0.02 / 1.03)):
        assert wheels[key] == pytest.approx(truth, abs=4 * wheels[f"{key}_sigma"])
        assert wheels[f"{key}_sigma"] < 0.002
    # What the left and the right wheel report when the robot goes a metre, and when it turns a radian.
    track = 0.5
    reported = np.array([[1, -track / 2], [1, track / 2]]) @ np.array([[1.03, 0], [0.02, 1.06]])
    left, right = reported * [[wheels["left_wheel_radius_multiplier"]], [wheels["right_wheel_radius_multiplier"]]]
    mended = [(left + right) / 2, (right - left) / (track * wheels["wheel_separation_multiplier"])]
    assert np.allclose(mended, np.eye(2), atol=0.004)


def test_the_text_starts_with_one_table_and_gives_each_advice_once(fastcal, worn):
    text = fastcal("calibrate", *worn[1]).stdout
    assert [line.split()[0] for line in text.split("\n\n")[0].splitlines()] == ["Joint", "front", "rear", "imu"]
    assert text.split("\n\n")[0].count("Correct it") == 3
    for once in ("The height of front, rear, imu.", "The tilt of front, rear.", "wheel_separation_multiplier"):
        assert text.count(once) == 1
    assert "ramps" not in text
    assert fastcal("check", *worn[1], "--max-deg", "0.5", status=3).stdout.split("\n\n")[0].count("OUT OF") == 3


def test_python_gives_the_same_on_any_number_of_threads(fastcal, worn):
    bag, _, urdf = worn[1]
    result = module.calibrate(bag, urdf=urdf, threads=1)
    assert json.loads(result.to_json()) == fastcal.json("calibrate", *worn[1], "--threads", "3")
    assert result.wheels.distance_scale == pytest.approx(1.03, abs=0.003)
    assert pickle.loads(pickle.dumps(result)).overlaps == result.overlaps != []


def test_online_is_each_pair_alone(fastcal, worn):
    result = fastcal.json("calibrate", *worn[1], "--online")
    assert (result["wheels"], result["overlaps"]) == (None, [])


def test_the_order_of_the_inputs_moves_no_joint(fastcal, worn):
    bag, *flags = worn[1]
    first = {one["joint"]["child"]: one for one in fastcal.json("calibrate", bag, *flags)["sensors"]}
    topics = ("/odom", "/front/scan", "/rear/scan", "/imu")
    for order in list(itertools.permutations(topics))[1::4]:
        result = fastcal.json("calibrate", *(f"{bag}:{topic}" for topic in order), *flags)
        assert len(result["sensors"]) == len(first)
        for sensor in result["sensors"]:
            other = first[sensor["joint"]["child"]]
            moved = difference(pose_of(sensor["joint"]["corrected"]), pose_of(other["joint"]["corrected"]))
            assert np.all(abs(moved) <= 0.1 * np.sqrt(abs(np.diag(other["covariance"]))) + 1e-9), order
        errors = worn[0].errors_of(result)
        assert max(normalised_error(sensor, errors[sensor["name"]]) for sensor in result["sensors"]) < 5, order


def test_two_lasers_do_not_count_the_wheels_noise_twice(fastcal, worn):
    bag, *flags = worn[1]

    def yaw_sigma(*topics):
        result = fastcal.json("calibrate", *(f"{bag}:{topic}" for topic in ("/odom", *topics)), *flags)
        return np.sqrt(result["sensors"][0]["covariance"][5][5])

    alone = yaw_sigma("/front/scan"), yaw_sigma("/rear/scan")
    assert 0.9 * min(alone) < yaw_sigma("/front/scan", "/rear/scan") < max(alone)


def test_a_gyro_that_the_laser_contradicts_is_named(fastcal, tmp_path):
    rig = Rig(2, turn=1.0).wheels().laser("front", FRONT).imu("imu", pose(z=0.2), gain=1.06)
    result = fastcal.json("calibrate", *rig.write(tmp_path))
    assert result["wheels"]["turn_scale"] == pytest.approx(1.0, abs=0.004)
    (message,) = messages_of(result, "unequal_turns")
    assert message.startswith("imu: its turns are +6.")


@pytest.mark.parametrize(("distance", "turn"), [(1, -1), (-1, -1), (-1, 1)])
def test_wheels_with_a_wrong_sign_are_named_and_no_laser_is_turned_over(fastcal, tmp_path, distance, turn):
    rig = Rig(3, distance=distance, turn=turn).wheels().laser("front", FRONT)
    inputs = rig.write(tmp_path)
    for flags in ([], ["--online"]):
        result = fastcal.json("calibrate", *inputs, *flags)
        assert np.all(np.less(rig.miss_between(result, "base_footprint", "front"), (0.01, 0.3)))
        assert [one["code"] for one in result["diagnostics"] if one["severity"] != "info"] == ["wheels_reversed"]
    wheels = fastcal.json("calibrate", *inputs)["wheels"]
    assert (round(wheels["distance_scale"]), round(wheels["turn_scale"])) == (distance, turn)
    fastcal("check", *inputs, "--max-deg", "5", status=1)


@pytest.mark.parametrize("turn", [1, -1])
def test_where_a_sign_and_a_mount_fit_alike_nothing_is_written(fastcal, tmp_path, turn):
    """On the robot's middle line, a laser that is upside down looks just like wheels that are swapped."""
    rig = Rig(4, turn=turn).wheels().laser("front", pose(0.3, 0, 0.1, roll=90 + 90 * turn), error=np.zeros(6))
    rig.joints["front"] = "base_link", pose(0.3, 0, 0.1)
    inputs = rig.write(tmp_path)
    result = fastcal.json("calibrate", *inputs)
    assert (result["sensors"][0]["status"], result["sensors"][0]["joint"]) == ("converging", None)
    assert "sign_unknown" in codes(result)
    assert "other way" in fastcal("calibrate", *inputs, "--write-urdf", tmp_path / "new", status=2).stderr
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize("witness", ["its place", "another laser"])
def test_a_laser_that_is_really_upside_down_is_turned_over(fastcal, tmp_path, witness):
    y = 0.2 if witness == "its place" else 0
    rig = Rig(5).wheels().laser("front", pose(0.3, y, 0.1, roll=180), error=np.zeros(6))
    rig.joints["front"] = "base_link", pose(0.3, y, 0.1)
    if witness == "another laser":
        rig.laser("rear", REAR)
    result = fastcal.json("calibrate", *rig.write(tmp_path))
    joint = next(one["joint"] for one in result["sensors"] if one["name"] == "front")
    assert np.allclose(pose_of(joint["corrected"]), pose(0.3, y, 0.1, roll=180), atol=0.005)


def test_wheels_that_the_others_outvote_are_left_out(fastcal, tmp_path):
    rig = Rig(6).laser("front", FRONT).laser("rear", REAR)
    rig.messages += Rig(7).wheels().messages
    bag, *flags = rig.write(tmp_path)
    result = fastcal.json("calibrate", bag, *flags)
    assert (left_out(result), result["wheels"]) == ({"/odom": "at_fault"}, None)
    assert np.all(np.less(rig.miss_between(result, "front", "rear"), (0.002, 0.02)))
    named = fastcal.json("calibrate", f"{bag}:/odom", f"{bag}:/front/scan", f"{bag}:/rear/scan", status=1)
    assert "the wheels are at fault" in messages_of(named, "at_fault")[0]
    assert fastcal.json("check", bag, *flags, status=1)["verdict"] == "undecided"


def test_a_sensor_that_the_wheels_never_saw_is_placed_through_another(fastcal, tmp_path):
    rig = Rig(8, 80).wheels().laser("front", FRONT)
    rig.mount("camera", pose(-0.3, 0.1, 0.5, pitch=10))
    late = [one for one in rig.messages if one.topic == "/odom" and one.stamp_ns > rig.stamp(40)]
    rig.messages = [one for one in rig.messages if one.topic != "/odom" or one.stamp_ns <= rig.stamp(39)]
    for one in late:
        T = rig.at((one.stamp_ns - rig.epoch_ns) / 1e9, "camera")
        row = row_of(T)
        rig.messages.append(one._replace(topic="/vio", parent="vio", child="camera", pose=row))
    result = fastcal.json("calibrate", *rig.write(tmp_path))
    assert np.all(np.less(rig.miss_between(result, "base_footprint", "camera"), (0.005, 0.1)))
    assert [one["code"] for one in result["diagnostics"] if one["severity"] == "error"] == []
    assert "placed through front" in messages_of(result, "placed_through")[0]


def test_several_recordings_give_one_answer(fastcal, tmp_path):
    rigs = [Rig(9, 20, day=day).two_lasers() for day in range(3)]
    bags = [written(rig, tmp_path, str(day))[0] for day, rig in enumerate(rigs)]
    result = fastcal.json("calibrate", *bags)
    assert np.all(np.less(rigs[0].miss_between(result, "front", "rear"), (0.002, 0.02)))
    assert result["sensors"] == fastcal.json("calibrate", *bags[::-1])["sensors"]
    assert [sensor["changes"] for sensor in result["sensors"]] == [[], []]
    alone = [np.trace(fastcal.json("calibrate", bag)["sensors"][0]["covariance"]) for bag in bags]
    assert np.trace(result["sensors"][0]["covariance"]) < 0.7 * np.median(alone)
    assert "count twice" in fastcal("calibrate", bags[0], bags[0], status=2).stderr


def test_a_knock_between_two_recordings_leaves_the_later_mount(fastcal, tmp_path):
    before, after = Rig(10, 60).two_lasers(), Rig(10, 60, day=1).wheels().laser("front", FRONT)
    after.laser("rear", REAR @ pose(yaw=3))
    after.errors["rear"] = pose(yaw=3) @ after.errors["rear"]
    after.joints["rear"] = before.joints["rear"]
    result = fastcal.json("calibrate", written(before, tmp_path, "a")[0], written(after, tmp_path, "b")[0])
    assert np.all(np.less(after.miss_between(result, "front", "rear"), (0.002, 0.02)))
    assert {sensor["name"]: len(sensor["changes"]) for sensor in result["sensors"]} == {"front": 0, "rear": 1}


def test_a_newer_bag_that_does_not_measure_a_sensor_keeps_a_check_from_passing(fastcal, tmp_path):
    driven = written(Rig(1).two_lasers(error=np.zeros(6)), tmp_path, "driven")[0]
    parked, lacking = Rig(1, 5, day=1), Rig(1, day=1).wheels().laser("front", FRONT, error=np.zeros(6))
    parked.park()
    fastcal("check", driven)
    for name, later in (("parked", parked.two_lasers(error=np.zeros(6))), ("lacking", lacking)):
        assert "not_measured" in codes(fastcal.json("check", driven, written(later, tmp_path, name)[0], status=1))


def test_lasers_that_disagree_on_the_metre_prescribe_no_radius(fastcal, tmp_path):
    rig = Rig(2).two_lasers()
    rig.messages = [one._replace(pose=1.02 * one.pose) if one.parent == "rear" else one for one in rig.messages]
    result = fastcal.json("calibrate", *rig.write(tmp_path))
    assert re.match(r"rear: its ranges are \+[12]\.\d%", messages_of(result, "rulers_disagree")[0])
    assert result["wheels"]["distance_scale"] == pytest.approx(1, abs=result["wheels"]["distance_scale_sigma"])
    assert rig.miss_between(result, "base_footprint", "front")[0] < 0.004


def test_a_guess_that_repeats_the_description_does_not_hide_a_wrong_sign(fastcal, tmp_path):
    rig = Rig(3, turn=-1).wheels().laser("front", FRONT).imu("imu", pose(z=0.2))
    result = fastcal.json("calibrate", *rig.write(tmp_path), "--guess", "imu=0 0 0.3 0 0 0")
    assert "wheels_reversed" in codes(result)
    assert np.all(np.less(rig.miss_between(result, "base_footprint", "front"), (0.01, 0.3)))


def test_bags_of_two_robots_are_refused(fastcal, tmp_path):
    other = Rig(1, 5, day=1, root="chassis").wheels()
    bags = written(Rig(1, 5).wheels(), tmp_path, "a")[0], written(other, tmp_path, "b")[0]
    assert "not of one robot" in fastcal("calibrate", *bags, status=2).stderr


def test_the_turtlebot_with_bad_wheels(fastcal, data_dir):
    bag = data_dir / "robots" / "turtlebot3-bad-wheels"
    result = fastcal.json("calibrate", bag)
    assert (result["reference"], left_out(result)["/odom"]) == ("base_scan", "at_fault")
    assert miss(result["sensors"][0], pose(z=-0.104))[0] < 0.03  # Its maker's.
    named = fastcal.json("calibrate", f"{bag}:/odom", f"{bag}:/scan", f"{bag}:/imu", status=1)
    assert {sensor["status"] for sensor in named["sensors"]} == {"inconsistent"}
