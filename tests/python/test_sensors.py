"""IMUs, antennas and arms through every front end."""

import json
import pickle

import fastcal as module
import numpy as np
import pytest
import yaml
from bag_writers import FIX, IMU, PATH, POINT, POSE, Message, write_mcap, write_ros1, write_rosbag2
from poses import miss, numbers, pose_of, rotation, tum
from robots import write_arm
from scan_world import in_order

EUROC = (
    "#timestamp [ns],w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_z [rad s^-1],"
    "a_RS_S_x [m s^-2],a_RS_S_y [m s^-2],a_RS_S_z [m s^-2]"
)
WRITERS = [write_ros1, write_mcap, lambda path, messages: write_rosbag2(path, messages, "SQLITE3")]


@pytest.fixture(scope="module")
def imu(simulated):
    return simulated("imu", "--duration", "200")


@pytest.fixture(scope="module")
def antenna(simulated):
    return simulated("antenna", "--duration", "300")


def assert_mount(sensor, run, kind):
    metres, degrees = miss(sensor, pose_of(run.truth))
    assert (sensor["kind"], sensor["status"], len(sensor["held"])) == (kind, "converged", 1 if kind == "imu" else 4)
    assert metres < (0.01 if kind == "imu" else 0.05)
    assert degrees < 0.3


def messages(topic, kind, rows):
    return [Message(topic, kind, round(1e9 * (1000 + row[0])), topic[1:], "", list(row[1:])) for row in rows]


@pytest.mark.parametrize(
    ("header", "order", "separator"),
    [
        (EUROC, [0, 1, 2, 3, 4, 5, 6], ","),
        ("Time accelX accelY accelZ omegaX omegaY omegaZ", [0, 4, 5, 6, 1, 2, 3], " "),
    ],
    ids=["euroc", "kitti"],
)
def test_an_imu_file_is_read_by_its_names(fastcal, imu, tmp_path, header, order, separator):
    rows = np.loadtxt(imu.files[1])[:, order]
    rows[:, 0] *= 1e9 if "[ns]" in header else 1
    np.savetxt(tmp_path / "imu.csv", rows, "%.9f", separator, header=header, comments="")
    assert_mount(fastcal.json("calibrate", imu.files[0], tmp_path / "imu.csv")["sensors"][0], imu, "imu")
    assert "IMU samples" in fastcal("inspect", tmp_path / "imu.csv").stdout


@pytest.mark.parametrize("write", WRITERS, ids=["ros1", "mcap", "sqlite"])
def test_bags_give_imus_points_and_fixes(fastcal, imu, antenna, tmp_path, write):
    points = np.loadtxt(antenna.files[1])
    # At 48° north a degree of latitude is 111,190 m, and one of longitude 74,625 m. The Earth falls away below a plane.
    east, north, up = (points[:, 1:] - points[0, 1:]).T
    fixes = np.column_stack([points[:, 0], 48 + north / 111_190.3, 11 + east / 74_625.4, up, 0 * up, 0 * up + 1e-4])
    fixes[100:130, 1:5] = [47.0, 10.0, 0.0, -1]  # No fix.
    bag = tmp_path / "run"
    write(
        bag,
        in_order(
            messages("/lidar", POSE, np.loadtxt(imu.files[0])),
            messages("/imu", IMU, np.loadtxt(imu.files[1])),
            messages("/car", POSE, np.loadtxt(antenna.files[0])),
            messages("/point", POINT, points),
            messages("/fix", FIX, fixes),
        ),
    )
    assert_mount(fastcal.json("calibrate", f"{bag}:/lidar", f"{bag}:/imu")["sensors"][0], imu, "imu")
    for sensor in fastcal.json("calibrate", f"{bag}:/car", f"{bag}:/point", f"{bag}:/fix")["sensors"]:
        assert_mount(sensor, antenna, "position")
    assert "Add a sensor that gives full poses" in fastcal("calibrate", f"{bag}:/imu", f"{bag}:/fix", status=2).stderr


@pytest.mark.parametrize("write", WRITERS, ids=["ros1", "mcap", "sqlite"])
def test_a_growing_path_gives_each_pose_once(imu, tmp_path, write):
    rows = np.loadtxt(imu.files[0])[:60]
    poses = messages("/map", POSE, rows)
    write(
        tmp_path / "run",
        [Message("/path", PATH, poses[end - 1].stamp_ns, "map", path=poses[:end]) for end in (20, 40, 60)],
    )
    assert np.allclose(module.read_poses(f"{tmp_path / 'run'}:/path")[1], rows[:, 1:], atol=1e-8)


def test_a_folder_of_split_ros1_bags_is_one_recording(imu, tmp_path):
    rows = np.loadtxt(imu.files[0])[:120]
    for part in range(12):
        write_ros1(tmp_path / f"run_{part}.bag", messages("/lidar", POSE, rows[10 * part : 10 * part + 10]))
    assert np.allclose(module.read_poses(f"{tmp_path}:/lidar")[1], rows[:, 1:], atol=1e-8)


@pytest.mark.parametrize(("scenario", "kind"), [("imu", "imu"), ("antenna", "position")])
def test_stream_and_check_take_them(fastcal, simulated, scenario, kind):
    run = simulated(scenario, "--duration", "300")
    lines = fastcal("simulate", scenario, "--duration", "300", "--out", "-").stdout
    assert_mount(json.loads(fastcal("stream", input=lines).stdout.splitlines()[-1]), run, kind)
    fastcal("check", *run.files, "--guess", run.guess, "--max-m", "0.1")
    wrong = np.array(run.guess.split(), float) + np.array([0.3, 0, 0, 0, 0, 0, 0])
    fastcal("check", *run.files, "--guess", numbers(wrong), "--max-m", "0.1", status=3)


def test_kalibr_gets_the_camera_in_the_imu_whichever_came_first(fastcal, simulated):
    run = simulated("imu", "--duration", "200", "--time-offset", "0.05")
    truth = pose_of(run.truth)
    for files, guess in ((run.files, truth), (run.files[::-1], np.linalg.inv(truth))):
        guessed = numbers(guess[:3, 3], rotation(guess).as_quat())
        text = fastcal("calibrate", *files, "--guess", guessed, "--export", "kalibr").stdout
        camera = yaml.safe_load(text)["cam0"]
        assert camera["name"] == "lidar"
        assert "Held at the guess, not estimated: tz" in text
        assert np.allclose(camera["T_cam_imu"], truth, atol=0.01)
        assert camera["timeshift_cam_imu"] == pytest.approx(-0.05, abs=0.002)


def test_python_takes_arrays_and_single_samples(imu, antenna):
    poses, samples = (np.loadtxt(file) for file in imu.files)
    recording = module.Imu(samples[:, 0], samples[:, 1:4], samples[:, 4:])
    result = module.calibrate(poses, recording, names=["lidar", "imu"])
    assert result == module.calibrate(*imu.files) == pickle.loads(pickle.dumps(result))
    assert (
        json.loads(result.to_json())["sensors"][0]["gyro_bias"]["value"] == result.sensors[0].gyro_bias.value.tolist()
    )
    points = np.loadtxt(antenna.files[1])
    assert module.calibrate(antenna.files[0], (points[:, 0], points[:, 1:])).sensors[0].kind == "position"

    whole, single = module.Calibrator("lidar"), module.Calibrator("lidar")
    for calibrator in (whole, single):
        calibrator.add_sensor("imu")
    whole.add_poses({"lidar": poses, "imu": imu.files[1]})
    for row in sorted([*poses, *samples], key=lambda row: row[0]):
        if len(row) == 8:
            single.add_pose("lidar", row[0], row[1:])
        else:
            single.add_imu("imu", row[0], row[1:4], row[4:])
    for calibrator in (whole, pickle.loads(pickle.dumps(single))):
        assert_mount(json.loads(calibrator.result().to_json())["sensors"][0], imu, "imu")
    with pytest.raises(module.Error, match="IMU's samples"):
        module.read_poses(imu.files[1])
    with pytest.raises(module.Error, match="expected 3 numbers"):
        single.add_imu("imu", 300.0, [0.0, 0.0])


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("fixed_camera", [False, True])
def test_both_recipes_for_an_arm(fastcal, tmp_path, fixed_camera, seed):
    files = [tmp_path / "robot.csv", tmp_path / "board.txt"]
    on_hand, in_base = write_arm(*files, seed, fixed_camera)
    flags = ["--eye-to-hand"] if fixed_camera else []
    (sensor,) = fastcal.json("calibrate", *files, *flags, "--report", tmp_path / "report.html")["sensors"]
    camera, board = (in_base, on_hand) if fixed_camera else (on_hand, in_base)
    assert (sensor["status"], sensor["held"]) == ("converged", [])
    assert np.allclose(pose_of(sensor), camera, atol=0.004)
    assert np.allclose(pose_of(sensor["world"]), board, atol=0.004)
    assert [station["number"] for station in sensor["stations"] if not station["used"]] == [5]
    assert (tmp_path / "report.html").read_text().count("<mark>left out</mark>") == 1
    estimate = module.calibrate(*files, eye_to_hand=fixed_camera).sensors[0]
    assert estimate.world.translation.tolist() == sensor["world"]["translation"]
    assert not estimate.stations[4].used


def test_a_quaternion_that_is_always_zero_means_that_there_is_none(fastcal, antenna, tmp_path):
    points = np.loadtxt(antenna.files[1])
    np.savetxt(tmp_path / "zero.txt", np.pad(points, ((0, 0), (0, 4))), "%.9f")
    identities = np.tile(np.eye(4), (len(points), 1, 1))
    identities[:, :3, 3] = points[:, 1:]
    (tmp_path / "identity.txt").write_text(tum(points[:, 0], identities))
    for sensor in fastcal.json("calibrate", antenna.files[0], tmp_path / "zero.txt", tmp_path / "identity.txt")[
        "sensors"
    ]:
        assert_mount(sensor, antenna, "position")


def test_an_arm_in_millimetres_is_told_to_state_its_unit(fastcal, tmp_path):
    robot, board = tmp_path / "robot.csv", tmp_path / "board.csv"
    on_hand, _ = write_arm(robot, board, 1, fixed_camera=False)
    rows = np.loadtxt(robot, delimiter=",", skiprows=1) * [1000, 1000, 1000, 1, 1, 1]
    np.savetxt(robot, rows, delimiter=",", header="x,y,z,rx,ry,rz", comments="")
    result = fastcal.json("calibrate", robot, board)
    assert result["sensors"][0]["status"] == "converging"
    assert any("--unit robot=mm" in warning for warning in result["warnings"])
    (sensor,) = fastcal.json("calibrate", robot, board, "--unit", "robot=mm")["sensors"]
    assert np.allclose(sensor["translation"], on_hand[:3, 3], atol=0.003)
