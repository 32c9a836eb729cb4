"""What release 5745ef5 added: its stored objects, and its names in Python, on the command line and in the JSON."""

import gzip
import json
import pickle
import subprocess

import fastcal
import mixed_rig
import numpy as np
import pytest
from mixed_rig import MOUNTS, SAVED_AT_S, STATES
from rigs import CAMERA, EPOCH_S, errors
from test_command_names import COMMAND

FILES = ["base.txt", "camera.txt"]
JOINT = {"name", "parent", "child", "was", "corrected", "held", "translation_m", "rotation_deg", "significant"}
FAULTS = {"wheels", "of_reference", "turn_scale", "veer", "yaw_drift"}
SIGMAS = {"turn_scale_sigma", "veer_sigma", "yaw_drift_sigma"}
SENSOR = {"odometry", "kind", "gyro_bias", "accelerometer_bias", "world", "stations", "floor_height", "export_refusal"}


def stored(name):
    then = json.loads((STATES / f"{name}.json").read_text())
    return pickle.loads(gzip.decompress((STATES / f"{name}.pickle.gz").read_bytes())), then


def assert_holds(now, then):
    """Exactly, but for fields that were added since."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_holds(now[key], value)
    elif isinstance(then, list):
        for new, old in zip(now, then, strict=True):
            assert_holds(new, old)
    else:
        assert now == then


@pytest.fixture
def robot(tmp_path, monkeypatch):
    mixed_rig.write_robot(tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_a_state_with_every_kind_and_a_unit_opens_and_goes_on():
    pickled, then = stored("mixed")
    assert [sensor["kind"] for sensor in then["sensors"]] == ["pose", "position", "orientation", "imu"]
    restored = mixed_rig.calibrator()
    restored.restore(pickled.save())
    for calibrator in (pickled, restored):
        assert_holds(json.loads(calibrator.result().to_json())["sensors"], then["sensors"])
        calibrator.add_poses(mixed_rig.samples(SAVED_AT_S, SAVED_AT_S + 20.0))
        for old, now in zip(then["sensors"], calibrator.result().sensors, strict=True):
            metres, degrees = errors(now.translation, now.quaternion_xyzw, MOUNTS[now.name])
            assert now.time > old["time"]
            assert (len(now.held), now.changes) == (len(old["held"]), [])
            assert metres < 0.02 or now.kind == "orientation"
            assert degrees < 0.3 or now.kind == "position"


def test_a_pickled_result_with_a_joint_opens_whole():
    result, then = stored("jointed")
    assert_holds(json.loads(result.to_json()), then)
    assert '<joint name="mount"' in result.export("urdf")
    assert "Joint from base to camera" in str(result)
    assert pickle.loads(pickle.dumps(result)) == result


def test_the_flags_and_fields(robot):
    flags = ["--unit", "camera=mm", "--urdf", "robot.urdf", "--write-urdf", "new.urdf", "--threads", "1"]
    done = subprocess.run(
        [COMMAND, "calibrate", *FILES, *flags, "--reference-height", "0.1", "--json"], capture_output=True, check=True
    )
    (sensor,) = json.loads(done.stdout)["sensors"]
    assert set(sensor) >= SENSOR
    assert set(sensor["joint"]) >= JOINT
    assert set(sensor["odometry"]) >= FAULTS | SIGMAS
    assert np.allclose(sensor["joint"]["corrected"]["translation"], CAMERA[:3], atol=0.01)
    checked = [COMMAND, "check", *FILES, "--unit", "camera=mm", "--urdf"]
    statuses = [subprocess.run([*checked, urdf], check=False).returncode for urdf in ("robot.urdf", "new.urdf")]
    assert statuses == [3, 0]
    assert "--eye-to-hand" in subprocess.check_output([COMMAND, "calibrate", "--help"], text=True)


def test_the_config_keys(robot):
    (robot / "rig.yaml").write_text(
        "reference: {name: base, input: base.txt, unit: m}\nsensors: [{name: camera, input: camera.txt, unit: mm}]\n"
    )
    assert fastcal.calibrate(config="rig.yaml").sensors[0].scale == pytest.approx(1.0, abs=0.01)


def test_the_python_names(robot):
    keywords = {"unit": {"camera": "mm"}, "eye_to_hand": False, "reference_height": 0.1, "threads": 1}
    result = fastcal.calibrate(*FILES, urdf="robot.urdf", write_urdf="new.urdf", **keywords)
    (sensor,) = result.sensors
    assert set(vars(sensor)) >= SENSOR
    assert set(vars(sensor.odometry)) >= FAULTS | SIGMAS
    joint = sensor.joint
    assert isinstance(joint.was, fastcal.Pose)
    assert isinstance(sensor.odometry, fastcal.OdometryFaults)
    in_order = (joint.name, joint.parent, joint.child, joint.was, joint.corrected, joint.held)
    assert fastcal.Joint(*in_order, joint.translation_m, joint.rotation_deg, joint.significant) == joint
    assert fastcal.Result(result.reference, result.warnings, result.sensors).export("ros2") == result.export("ros2")
    assert fastcal.Station(number=1, time=0.0, residual_m=0.0, residual_deg=0.0, used=True).used
    assert fastcal.Bias(value=np.zeros(3), sigma=np.ones(3)).sigma[0] == 1.0
    assert fastcal.check(*FILES, urdf="new.urdf", **keywords)


def test_the_calls_for_each_kind():
    calibrator = fastcal.Calibrator("base")
    for name in ("imu", "marker", "gnss", "attitude"):
        calibrator.add_sensor(name, unit=1.0)
    calibrator.add_imu(sensor="imu", stamp=float(EPOCH_S), angular_velocity=[0, 0, 0], specific_force=[0, 0, 9.8])
    calibrator.add_position(sensor="marker", stamp=float(EPOCH_S), position=[1, 2, 3], sigma=0.1)
    calibrator.add_fix(sensor="gnss", stamp=float(EPOCH_S), fix=[48.0, 8.0, 100.0], sigma=0.1)
    calibrator.add_orientation(sensor="attitude", stamp=float(EPOCH_S), quaternion_xyzw=[0, 0, 0, 1])
    assert [sensor.kind for sensor in calibrator.result().sensors] == ["imu", "position", "position", "orientation"]
