"""IMUs as their drivers and loggers deliver them."""

import re

import numpy as np
import pytest
from bag_writers import CLOUD, IMU, ODOMETRY, Message, write_mcap
from made_robot import codes
from poses import matrices, miss, pose_of, tum
from scan_world import EPOCH_NS, in_order, pose, row_of
from scipy.spatial.transform import Rotation

SEEDS = (1, 2, 3)
RATE_HZ = 200


class HandHeld:
    """A camera's poses, and the rows `gx gy gz ax ay az` of an IMU beside it."""

    def __init__(self, seed, seconds=60):
        self.random = random = np.random.default_rng(seed)
        self.times = np.arange(seconds * RATE_HZ) / RATE_HZ
        waves = np.sin(self.times[:, None, None] * random.uniform(0.6, 3.5, (6, 4)) + random.uniform(0, 7, (6, 4)))
        path = waves.sum(axis=2) * np.repeat([0.15, 0.3], 3)
        turns = Rotation.from_rotvec(path[:, 3:])
        self.mount = pose(*random.uniform(-0.15, 0.15, 3), *random.uniform(-180, 180, 3))  # Of the IMU in the camera.
        self.cameras = matrices(np.c_[path[:, :3], turns.as_quat()])[::10] @ np.linalg.inv(self.mount)
        self.cameras = self.cameras @ [
            pose(*random.normal(0, 5e-4, 3), *random.normal(0, 0.02, 3)) for _ in self.cameras
        ]
        rates = np.pad((turns[:-2].inv() * turns[2:]).as_rotvec() * RATE_HZ / 2, ((1, 1), (0, 0)), "edge")
        pushes = np.pad(np.diff(path[:, :3], 2, axis=0) * RATE_HZ**2, ((1, 1), (0, 0)), "edge")
        self.gravity = turns.inv().apply([0, 0, 9.81])
        self.rows = np.c_[rates, turns.inv().apply(pushes) + self.gravity]
        self.rows += (random.normal(size=self.rows.shape) + 2 * random.normal(size=6)) * np.repeat([0.002, 0.02], 3)

    def write(self, folder, factors=1.0, header="t,gx,gy,gz,ax,ay,az", unit=1.0):
        (folder / "camera.txt").write_text(tum(1.7e9 + self.times[::10], self.cameras))
        table = np.c_[unit * (1.7e9 + self.times), self.rows * factors]
        np.savetxt(folder / "imu.csv", table, "%.6f", ",", header=header, comments="")
        return folder / "camera.txt", folder / "imu.csv"

    def messages(self, topic, frame, rows, every=1):
        stamps = EPOCH_NS + np.arange(len(rows)) * 10**9 // RATE_HZ
        return [
            Message(topic, IMU, int(t), frame, pose=row) for t, row in zip(stamps[::every], rows[::every], strict=True)
        ]

    def odometry(self, frame):
        return [
            Message("/odom", ODOMETRY, EPOCH_NS + i * 50_000_000, "map", frame, row_of(one))
            for i, one in enumerate(self.cameras)
        ]

    def assert_found(self, result):
        (sensor,) = result["sensors"]
        assert (sensor["kind"], sensor["status"], sensor["held"], sensor["scale"]) == ("imu", "converged", [], 1.0), (
            result
        )
        assert np.all(np.array(miss(sensor, self.mount)) < (0.005, 0.3))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("timestamp,omega_x,omega_y,omega_z,alpha_x,alpha_y,alpha_z", 1e9),
        (
            "timestamp,gyro_rad[0],gyro_rad[1],gyro_rad[2]," + ",".join(f"accelerometer_m_s2[{i}]" for i in range(3)),
            1e6,
        ),
        ("time_usec,xgyro,ygyro,zgyro,xacc,yacc,zacc", 1e6),
        ("millis,GyX,GyY,GyZ,AcX,AcY,AcZ", 1e3),
        ("timestamp,rotationRate.x,rotationRate.y,rotationRate.z,acceleration.x,acceleration.y,acceleration.z", 1),
    ],
    ids=["kalibr", "px4", "mavlink", "arduino", "phone"],
)
def test_a_log_keeps_its_accelerometer(fastcal, tmp_path, seed, header, unit):
    rig = HandHeld(seed)
    rig.assert_found(fastcal.json("calibrate", *rig.write(tmp_path, header=header, unit=unit)))


def test_an_alpha_that_feels_no_gravity_is_named_as_unused(fastcal, tmp_path):
    rig = HandHeld(1)
    rig.rows[:, 3:] = np.gradient(rig.rows[:, :3], axis=0) * RATE_HZ
    result = fastcal.json("calibrate", *rig.write(tmp_path, header="t,omega_x,omega_y,omega_z,alpha_x,alpha_y,alpha_z"))
    assert result["sensors"][0]["kind"] == "gyro"
    assert any(one["code"] == "columns_unused" and "alpha_x" in one["message"] for one in result["diagnostics"])


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("factors", "said"),
    [
        ([1, 1, 1, 2, 2, 2], "accelerometer reads .* wrong range"),
        ([1, 1, 1, 0.25, 0.25, 0.25], "accelerometer reads .* wrong range"),
        ([2, 2, 2, 1, 1, 1], "gyro reads 2 times"),
        ([0.85, 0.85, 0.85, 1, 1, 1], r"gyro reads 0\.8\d* times"),
        ([7506, 7506, 7506, 1671, 1671, 1671], "rates were taken to be in counts of 0.00013"),
        ([1, 1, 1, -1, -1, -1], "accelerometer has the wrong sign"),
        ([1, 1, 1, 1, -1, 1], "accelerometer's y axis is flipped"),
        ([1, 1, -1, 1, 1, 1], "gyro's z axis is flipped"),
    ],
)
def test_a_wrong_range_or_sign_is_named_and_the_camera_is_not_blamed(fastcal, tmp_path, seed, factors, said):
    rig = HandHeld(seed)
    result = fastcal.json("calibrate", *rig.write(tmp_path, factors))
    assert any(re.match(f"imu: .*{said}", text) for text in result["warnings"]), result["warnings"]
    assert not any(text.startswith("camera") for text in result["warnings"])
    assert result["sensors"][0]["scale"] == 1.0
    assert np.all(np.array(miss(result["sensors"][0], rig.mount)) < (0.005, 0.3))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("factor", [0.1, 2, 8, 20])
def test_a_gyro_alone_may_have_any_range(fastcal, tmp_path, seed, factor):
    rig = HandHeld(seed)
    result = fastcal.json("calibrate", *rig.write(tmp_path, [factor] * 3 + [0] * 3))
    assert (result["sensors"][0]["kind"], result["sensors"][0]["status"]) == ("gyro", "converged")
    assert miss(result["sensors"][0], rig.mount)[1] < 0.3
    assert {"unit_inferred", "convention_inferred"} & set(codes(result))


def on_a_floor(simulated, folder, seed, factors):
    run = simulated("imu", "--seed", str(seed), "--duration", "240")
    np.savetxt(folder / "imu.txt", np.loadtxt(run.files[1]) * [1, *factors], "%.9f", header="t gx gy gz ax ay az")
    return run, (run.files[0], folder / "imu.txt")


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("factor", [1.4, 2, 3, 20])
def test_on_a_floor_a_wrong_range_does_not_pass_for_a_wrong_track(fastcal, simulated, tmp_path, seed, factor):
    run, files = on_a_floor(simulated, tmp_path, seed, [factor] * 3 + [1] * 3)
    result = fastcal.json("calibrate", *files)
    assert any("its gyro reads" in text for text in result["warnings"])
    assert np.all(np.array(miss(result["sensors"][0], pose_of(run.truth))) < (0.015, 0.4))


@pytest.mark.parametrize("seed", SEEDS)
def test_counts_that_are_scaled_by_slipping_wheels_leave_an_honest_sigma(fastcal, simulated, tmp_path, seed):
    run, files = on_a_floor(simulated, tmp_path, seed, [940] * 3 + [1] * 3)
    rows = np.loadtxt(files[0])
    steps = np.linalg.inv(matrices(rows[:-1, 1:])) @ matrices(rows[1:, 1:])
    yaws = np.cumsum(1.3 * np.arctan2(steps[:, 1, 0], steps[:, 0, 0]))
    places = np.cumsum((steps[:, 0, 3] + 1j * steps[:, 1, 3]) * np.exp(1j * np.r_[0, yaws[:-1]]))
    np.savetxt(tmp_path / "wheels.txt", np.c_[rows[1:, 0], places.real, places.imag, yaws], header="t x y yaw")
    (sensor,) = fastcal.json("calibrate", tmp_path / "wheels.txt", files[1])["sensors"]
    assert len(sensor["held"]) == 1
    assert miss(sensor, pose_of(run.truth))[0] < 3 * np.sqrt(np.trace(np.array(sensor["covariance"])[:3, :3]))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "header",
    ["t,gx,gy,gz,ax,ay,az", "t," + ",".join(f"delta_{part}[{i}]" for part in ("angle", "velocity") for i in range(3))],
)
def test_increments_are_not_taken_for_removed_gravity(fastcal, tmp_path, seed, header):
    rig = HandHeld(seed)
    result = fastcal.json("calibrate", *rig.write(tmp_path, 1 / RATE_HZ, header))
    rig.assert_found(result)
    assert ["increments" in text for text in result["warnings"]] == [True]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_dead_axis_is_named(fastcal, simulated, tmp_path, seed):
    rig = HandHeld(seed)
    said = fastcal("calibrate", *rig.write(tmp_path, [1, 1, 0, 1, 1, 1]), status=1).stderr
    assert "its gyro measures nothing about z" in said
    assert "Likely causes" not in said

    result = fastcal.json("calibrate", *rig.write(tmp_path, [1, 1, 1, 1, 0, 1]))
    assert "measures nothing along y" in result["warnings"][0]
    assert result["sensors"][0]["kind"] == "gyro"
    assert miss(result["sensors"][0], rig.mount)[1] < 0.3

    result = fastcal.json("calibrate", *on_a_floor(simulated, tmp_path, seed, [0, 0, 1, 1, 1, 1])[1])
    assert "measures nothing about x and y" in result["warnings"][0]
    assert result["sensors"][0]["status"] == "converging"


@pytest.mark.parametrize("seed", SEEDS)
def test_scale_errors_are_measured(fastcal, tmp_path, seed):
    rig = HandHeld(seed)
    result = fastcal.json("calibrate", *rig.write(tmp_path, [1.03, 0.97, 1.02, 0.97, 1.03, 1.03]))
    rig.assert_found(result)
    assert "imu_uncalibrated" in codes(result)
    assert "imu_uncalibrated" not in codes(fastcal.json("calibrate", *rig.write(tmp_path)))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_gyro_and_an_accelerometer_on_two_topics_are_one_imu(fastcal, tmp_path, seed):
    rig = HandHeld(seed)
    gyro = rig.messages("/camera/gyro/sample", "gyro_frame", rig.rows * [1, 1, 1, 0, 0, 0])
    forces = rig.messages("/camera/accel/sample", "accel_frame", rig.rows * [0, 0, 0, 1, 1, 1], 3)
    bag = tmp_path / "run.mcap"
    write_mcap(bag, in_order(rig.odometry("camera"), gyro, forces))
    for inputs in ([bag], [f"{bag}:/odom", f"{bag}:/camera/gyro/sample"]):
        result = fastcal.json("calibrate", *inputs)
        rig.assert_found(result)
        assert "topics_joined" in codes(result)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_imu_in_its_lidars_frame_is_still_a_sensor(fastcal, tmp_path, seed):
    rig = HandHeld(seed)
    cloud = Message("/livox/lidar", CLOUD, EPOCH_NS, "livox_frame", pose=np.eye(3))
    imu = rig.messages("/livox/imu", "livox_frame", rig.rows / [1, 1, 1, 9.81, 9.81, 9.81])
    write_mcap(tmp_path / "run.mcap", in_order([cloud], rig.odometry("livox_frame"), imu))
    rig.assert_found(fastcal.json("calibrate", tmp_path / "run.mcap"))


def test_a_refusal_starts_with_the_cause_that_the_data_shows(fastcal, tmp_path):
    rig = HandHeld(1)
    files = rig.write(tmp_path, [3, 3, 3, 1, 1, 1])
    said = fastcal("calibrate", *files, "--columns", "imu=t gx gy gz _ _ _", status=1).stderr
    assert re.search(r"They turn at the same times, but it turns (2\.9|3)\S* times as far", said)
    rig.cameras = HandHeld(2).cameras
    said = fastcal("calibrate", *rig.write(tmp_path), status=1).stderr
    assert "Likely causes: they are from different robots or runs" in said
    said = fastcal("calibrate", *rig.write(tmp_path), "--time-offset", "3", status=1).stderr
    assert "Likely causes: the clock offset is wrong" in said


@pytest.mark.parametrize("seed", SEEDS)
def test_clocks_that_the_turns_match_up_are_not_blamed_for_a_misfit(fastcal, tmp_path, seed):
    rig = HandHeld(seed)
    camera, imu = rig.write(tmp_path)
    np.savetxt(imu, np.c_[rig.times, rig.rows[:, [0, 1, 2, 4, 5, 3]]], "%.6f", header="t gx gy gz ax ay az")
    said = fastcal("calibrate", camera, imu, status=1).stderr
    assert "They turn together, but do not travel together" in said
    assert "offset" not in said


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("unit", "size"), [("g", 9.81), ("m/s²", 1.0)])
def test_an_accelerometer_without_gravity_gets_its_unit_from_the_poses(fastcal, tmp_path, seed, unit, size):
    rig = HandHeld(seed)
    rig.rows[:, 3:] = (rig.rows[:, 3:] - rig.gravity) / size
    inputs = rig.write(tmp_path)
    result = fastcal.json("calibrate", *inputs)
    rig.assert_found(result)
    assert any(f"gravity removed, and was taken to be in {unit}" in text for text in result["warnings"])
    assert fastcal.json("calibrate", *reversed(inputs))["sensors"][0]["scale"] == 1.0


def test_a_magnetometer_is_no_position(fastcal, tmp_path):
    rig = HandHeld(1)
    camera, imu = rig.write(tmp_path)
    header = "Time Gyr_X Gyr_Y Gyr_Z Acc_X Acc_Y Acc_Z Mag_X Mag_Y Mag_Z Roll Pitch Yaw"
    np.savetxt(imu, np.c_[rig.times, rig.rows, np.sin(rig.rows)], "%.6f", header=header)
    rig.assert_found(fastcal.json("calibrate", camera, imu))
