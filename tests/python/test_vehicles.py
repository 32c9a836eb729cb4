"""Receivers, speedometers and lidars as vehicles deliver them."""

import re

import fastcal as module
import numpy as np
import pytest
from bag_writers import CLOUD, LIVOX, ODOMETRY, TWIST, TWIST_WITH_COVARIANCE, Message, write_mcap, write_ros1
from made_rig import TOP, Rig
from made_robot import codes
from poses import matrices, miss, rotation, tum
from scan_world import EPOCH_NS, in_order, integrate, pose, row_of, static
from scipy.spatial.transform import Rotation
from test_overlap import WITH_KISS

SEEDS = (1, 2, 3)
LIDAR, ANTENNA = pose(1.2, 0.1, 1.8, 0, 0, 4), pose(0.6, -0.35, 1.6)


class Car:
    """Its path is that of the rear axle, at 10 Hz."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        fine = np.arange(0, 200, 0.01)
        waves = np.sin(fine[:, None, None] * random.uniform(0.1, 0.7, (2, 3)) + random.uniform(0, 7, (2, 3))).sum(
            axis=2
        )
        speeds, rates = 5 + waves[:, 0], 0.15 * waves[:, 1]
        middle = [0.005 * (values + np.roll(values, 1)) for values in (speeds, rates)]
        self.times, self.speeds, self.rates, self.path = (
            one[::10] for one in (fine, speeds, rates, integrate(*middle))
        )

    def lidar(self):
        return (
            self.path
            @ LIDAR
            @ [pose(*self.random.normal(0, 0.003, 3), *self.random.normal(0, 0.02, 3)) for _ in self.path]
        )

    def fixes(self):
        return (self.path @ ANTENNA)[:, :3, 3] + self.random.normal(0, 0.01, (len(self.path), 3))

    def write(self, folder, rows):
        (folder / "lidar.txt").write_text(tum(self.times, self.lidar()))
        np.savetxt(folder / "gnss.txt", np.c_[self.times, rows], "%.6f")
        return folder / "lidar.txt", folder / "gnss.txt"

    def write_on_globe(self, folder, header, factors, *more):
        east, north, up = self.fixes().T
        fixes = np.c_[48 + north / 111_190, 11 + east / 74_625, 500 + up] * factors  # Metres in a degree there.
        lidar, gnss = self.write(folder, fixes)
        formats = ["%.2f"] + ["%.0f" if factors[0] > 1e6 else "%.12f"] * (3 + len(more))
        np.savetxt(gnss, np.c_[(self.times, fixes, *more)], formats, header=header)
        return lidar, gnss


def assert_antenna(sensor):
    assert (sensor["kind"], sensor["status"]) == ("position", "converged")
    assert miss(sensor, np.linalg.solve(LIDAR, ANTENNA))[0] < 0.03


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("heading", [0.0, np.nan])
def test_an_autopilots_whole_numbers_and_its_unused_heading_are_an_antenna(fastcal, tmp_path, seed, heading):
    car = Car(seed)
    inputs = car.write_on_globe(tmp_path, "t lat lon alt heading", [1e7, 1e7, 1e3], np.full(len(car.times), heading))
    result = fastcal.json("calibrate", *inputs)
    assert_antenna(result["sensors"][0])
    assert any("1e-7 degrees" in text for text in result["warnings"])


def test_fixes_that_are_not_in_degrees_are_named(fastcal, tmp_path):
    inputs = Car(1).write_on_globe(tmp_path, "t lat lon alt", [100, 100, 1])
    assert "degrees and minutes" in fastcal("calibrate", *inputs, status=2).stderr
    inputs = Car(1).write_on_globe(tmp_path, "t lat lon alt", [np.pi / 180, np.pi / 180, 1])
    assert "radians on the globe" in fastcal("calibrate", *inputs, status=1).stderr


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("heading", ["course", "nan"])
def test_a_heading_that_was_not_measured_means_positions_alone(fastcal, tmp_path, seed, heading):
    car = Car(seed)
    fixes = car.fixes()
    steps = np.diff(fixes, axis=0, prepend=fixes[:1])
    course = Rotation.from_euler("z", np.arctan2(steps[:, 1:2], steps[:, :1])).as_quat()
    result = fastcal.json("calibrate", *car.write(tmp_path, np.c_[fixes, course * (np.nan if heading == "nan" else 1)]))
    assert_antenna(result["sensors"][0])
    assert "kind_inferred" in codes(result)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_smoothed_course_or_a_late_heading_is_dropped_and_a_true_one_is_not(fastcal, tmp_path, seed):
    car = Car(seed)
    velocity = np.gradient((car.path @ ANTENNA)[:, :3, 3], axis=0)
    course = Rotation.from_euler("z", np.arctan2(velocity[:, 1:2], velocity[:, :1])).as_quat()
    files = car.write(tmp_path, np.c_[car.fixes(), course])
    result = fastcal.json("calibrate", *files)
    assert_antenna(result["sensors"][0])
    assert codes(result) == ["kind_inferred"]
    assert fastcal.json("calibrate", *reversed(files))["sensors"][0]["kind"] == "position"
    assert fastcal.json("calibrate", *files, "--kind", "gnss=pose", status=None)["sensors"][0]["kind"] == "pose"

    late = rotation(car.path).as_quat()[np.r_[0, : len(car.path) - 1]]
    assert_antenna(fastcal.json("calibrate", *car.write(tmp_path, np.c_[car.fixes(), late]))["sensors"][0])

    # Over the rear axle a true heading is the course too.
    over_axle = car.path[:, :3, 3] + car.random.normal(0, 0.01, (len(car.path), 3))
    result = fastcal.json("calibrate", *car.write(tmp_path, np.c_[over_axle, rotation(car.path).as_quat()]))
    assert (result["sensors"][0]["kind"], result["sensors"][0]["status"]) == ("pose", "converging")
    assert "heading_suspect" in codes(result)

    result = fastcal.json("calibrate", *car.write(tmp_path, np.c_[car.fixes(), rotation(car.path).as_quat()]))
    assert (result["sensors"][0]["kind"], result["sensors"][0]["status"]) == ("pose", "converged")


@pytest.mark.parametrize("seed", SEEDS)
def test_utm_beside_a_heading_from_true_north_is_named(fastcal, tmp_path, seed):
    car = Car(seed)
    for convergence, is_doubted in ((2.4, True), (0.0, False)):
        places = Rotation.from_euler("z", convergence, degrees=True).apply(car.fixes()) + np.array([7.1e5, 5.8e6, 40])
        result = fastcal.json("calibrate", *car.write(tmp_path, np.c_[places, rotation(car.path).as_quat()]))
        assert any("UTM" in text for text in result["warnings"]) == is_doubted
        assert (result["sensors"][0]["status"] == "converged") != is_doubted


def test_an_altitude_of_nan_is_zero_for_files_and_live(fastcal, tmp_path):
    car = Car(1)
    fixes = car.fixes()
    places = np.c_[48 + fixes[:, 1] / 111_190.3, 11 + fixes[:, 0] / 74_625.4, np.nan * fixes[:, 2]]
    lidar, gnss = car.write(tmp_path, places)
    np.savetxt(gnss, np.c_[car.times, places], "%.11f", header="t lat lon alt", comments="")
    assert_antenna(fastcal.json("calibrate", lidar, gnss)["sensors"][0])

    live = module.Calibrator("lidar")
    live.add_sensor("gnss")
    for seconds, T_world_lidar, place in zip(car.times, car.lidar(), places, strict=True):
        live.add_pose("lidar", seconds, T_world_lidar)
        live.add_fix("gnss", seconds, place)
    assert np.allclose(live.estimate("gnss").translation[:2], np.linalg.solve(LIDAR, ANTENNA)[:2, 3], atol=0.05)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("form", [TWIST, TWIST_WITH_COVARIANCE, "columns"])
def test_a_speed_and_a_yaw_rate_are_wheel_odometry(fastcal, tmp_path, seed, form):
    car = Car(seed)
    stamps = [EPOCH_NS + round(1e9 * seconds) for seconds in car.times]
    if form == "columns":
        inputs = [tmp_path / "base_link.csv", car.write(tmp_path, car.fixes())[0]]
        rows = np.c_[car.times, 3.6 * car.speeds, 1.02 * np.degrees(car.rates)]
        np.savetxt(inputs[0], rows, "%.6f", ",", header="time,speed [km/h],yaw_rate [deg/s]", comments="")
    else:
        inputs, twists = [tmp_path / "run.mcap"], zip(stamps, car.speeds, 1.02 * car.rates, strict=True)
        speeds = [Message("/vehicle/twist", form, t, "base_link", pose=[v, 0, 0, 0, 0, w]) for t, v, w in twists]
        commands = [one._replace(topic="/cmd_vel", stamp_ns=one.stamp_ns - 10**8) for one in speeds]
        lidar = [
            Message("/lio", ODOMETRY, t, "map", "lidar", row_of(one))
            for t, one in zip(stamps, car.lidar(), strict=True)
        ]
        write_mcap(inputs[0], in_order(commands, speeds, lidar))
    result = fastcal.json("calibrate", *inputs)
    (sensor,) = result["sensors"]
    assert (result["reference"], sensor["status"], len(sensor["held"])) == ("base_link", "converged", 1)
    assert np.all(np.array(miss(sensor, LIDAR)) < (0.02, 0.1))
    assert abs(sensor["time_offset"]) < 0.01
    assert sensor["odometry"]["turn_scale"] == pytest.approx(1.02, abs=0.003)


def drive(folder, seed, frame="lidar", speed=1.0, yaw_rate=1.0):
    """A bag of a car's speeds and one odometry, with a right description."""
    car = Car(seed)
    stamps = [EPOCH_NS + round(1e9 * seconds) for seconds in car.times]
    twists = zip(stamps, speed * car.speeds, yaw_rate * car.rates, strict=True)
    speeds = [Message("/twist", TWIST, t, "base_link", pose=[v, 0, 0, 0, 0, w]) for t, v, w in twists]
    poses = [
        Message("/odometry", ODOMETRY, t, "map", frame, row_of(one)) for t, one in zip(stamps, car.lidar(), strict=True)
    ]
    write_mcap(folder / "run.mcap", in_order([static("base_link", frame, LIDAR)], speeds, poses))
    return folder / "run.mcap"


@pytest.mark.parametrize("seed", SEEDS)
def test_a_speedometer_that_reads_high_spoils_no_joint(fastcal, tmp_path, seed):
    result = fastcal.json("check", drive(tmp_path, seed, speed=1.05))
    assert miss(result["sensors"][0], LIDAR)[0] < 0.015
    assert result["wheels"]["distance_scale"] == pytest.approx(1.05, abs=0.005)

    result = fastcal.json("calibrate", drive(tmp_path, seed, "tracker", speed=1.05))
    assert "scale_disputed" in codes(result)
    assert (result["sensors"][0]["status"], result["sensors"][0]["joint"]["significant"]) == ("converging", False)
    settled = fastcal.json("calibrate", tmp_path / "run.mcap", "--unit", f"base_link={1 / 1.05}")["sensors"][0]
    assert (settled["status"], miss(settled, LIDAR)[0] < 0.015) == ("converged", True)


@pytest.mark.parametrize(("unit", "factor"), [("km/h", 3.6), ("mph", 2.237)])
def test_a_speed_in_another_unit_is_named_and_not_exported(fastcal, tmp_path, unit, factor):
    bag = drive(tmp_path, 1, speed=factor)
    refused = fastcal("calibrate", bag, "--export", "urdf", status=2)
    assert refused.stdout == ""
    assert f"looks to be in {unit}" in refused.stderr
    remedy = re.search(r"--unit (\S+?),", refused.stderr)[1]
    assert miss(fastcal.json("calibrate", bag, "--unit", remedy)["sensors"][0], LIDAR)[0] < 0.015


def test_a_yaw_rate_in_degrees_or_to_the_right_is_named(fastcal, tmp_path):
    assert "not degrees a second" in fastcal("calibrate", drive(tmp_path, 1, yaw_rate=57.3), status=None).stderr
    car = Car(1)
    inputs = [tmp_path / "base_link.csv", car.write(tmp_path, car.fixes())[0]]
    rows = np.c_[car.times, car.speeds, -np.degrees(car.rates)]
    np.savetxt(inputs[0], rows, "%.6f", ",", header="t,speed,yaw_rate_dps", comments="")
    result = fastcal.json("calibrate", *inputs)
    assert ("upside_down" in codes(result), result["sensors"][0]["status"]) == (True, "converging")
    assert "upside_down" in codes(fastcal.json("calibrate", *reversed(inputs)))
    result = fastcal.json("calibrate", *inputs, "--guess", "1.2 0.1 1.8 0 0 0")
    assert "wheels_reversed" in codes(result)
    assert np.all(np.less(miss(result["sensors"][0], LIDAR), (0.015, 0.3)))
    assert fastcal.json("inspect", inputs[0])["streams"][0]["enough_motion"]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_robot_that_never_turns_gets_its_rotation_and_no_position(fastcal, tmp_path, seed):
    random, times = np.random.default_rng(seed), np.arange(0, 120, 0.1)
    places = np.sin(times[:, None] * random.uniform(0.1, 0.4, 3) + random.uniform(0, 7, 3)) * [3, 3, 0]
    path, mount = matrices(np.c_[places, np.tile([0, 0, 0, 1], (len(times), 1))]), pose(0.3, 0.1, 0.4, 5, 20, 70)
    for name, poses, degrees in (("base", path, 0.3), ("camera", path @ mount, 1.0)):
        jitter = [pose(*random.normal(0, 0.002, 3), *random.normal(0, degrees, 3)) for _ in times]
        (tmp_path / f"{name}.txt").write_text(tum(times, poses @ jitter))
    (sensor,) = fastcal.json("calibrate", tmp_path / "base.txt", tmp_path / "camera.txt")["sensors"]
    assert np.allclose((np.array(sensor["held"]) ** 2).sum(axis=0), [1, 1, 1, 0, 0, 0], atol=0.01)
    assert miss(sensor, mount)[1] < 0.3


@pytest.mark.parametrize(("seed", "kind", "stamped_at"), [(1, LIVOX, 0.0), (2, CLOUD, 0.0), (3, CLOUD, 0.1)])
def test_a_clouds_offset_is_that_of_its_headers_stamp(fastcal, tmp_path, seed, kind, stamped_at):
    rig = Rig(seed, 25).wheels().lidar("lidar", TOP)

    def restamped(message):
        late_ns = round(1e9 * stamped_at)
        return message._replace(type=kind, stamp_ns=message.stamp_ns + late_ns, pose=message.pose - [0, 0, 0, late_ns])

    messages = in_order([restamped(one) if one.type == CLOUD else one for one in rig.messages])
    (write_ros1 if kind == LIVOX else write_mcap)(tmp_path / "run.bag", messages)
    (sensor,) = fastcal.json("calibrate", tmp_path / "run.bag", env=WITH_KISS)["sensors"]
    assert abs(sensor["time_offset"]) < 0.01
    assert np.all(np.array(miss(sensor, rig.true_pose("lidar"))) < (0.03, 0.5))
