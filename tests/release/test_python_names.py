"""A user's program for release 0.1.0: every name that the package exported, with each keyword and attribute."""

import dataclasses
import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import fastcal
import numpy as np
import pytest
from rigs import (
    AWKWARD_COLUMNS,
    CAMERA,
    CAMERA_BY_TAPE,
    EPOCH_S,
    LIDAR,
    NEAR_CAMERA,
    STORED,
    Floats,
    Rig,
    Sensor,
    compose,
    errors,
    inverse,
    planar,
    rotate,
    write_awkward,
    write_tum,
)

BASE_POSES, CAMERA_POSES, LIDAR_POSES = Rig({"a": Sensor(CAMERA), "b": Sensor(LIDAR)}).poses(0.0, 40.0).values()
PAIR = (BASE_POSES, CAMERA_POSES)
TOO_SHORT = tuple((stamps[:3], rows[:3]) for stamps, rows in PAIR)
ON_A_FLOOR = tuple(Rig({"camera": Sensor(CAMERA)}, path=planar).poses(0.0, 60.0).values())
TUNING: dict[str, Any] = {
    "keyframe_translation_m": 0.2,
    "keyframe_rotation_rad": 0.15,
    "window_size": 8,
    "queue_size": 12,
    "max_entropy": 20.0,
    "same_count": 2,
    "min_update": 0.01,
    "svd_threshold": 0.05,
    "time_decay": 0.02,
    "admission": "greedy",
    "max_delay_s": 4.0,
    "max_sigma_m": 0.2,
    "max_sigma_rad": 0.04,
    "min_change_m": 0.02,
    "min_change_rad": 0.01,
    "witness": False,
    "robust": False,
    "keep_evidence": False,
    "detect_changes": False,
}


def matrices(poses: Floats) -> Floats:
    matrix = np.zeros((*poses.shape[:-1], 4, 4))
    matrix[..., :3, :3] = np.stack([rotate(poses[..., 3:], axis) for axis in np.eye(3)], axis=-1)
    matrix[..., :3, 3], matrix[..., 3, 3] = poses[..., :3], 1.0
    return matrix


def is_right(estimate: fastcal.Estimate, truth: Floats = CAMERA) -> bool:
    metres, degrees = errors(estimate.translation, estimate.quaternion_xyzw, truth)
    return estimate.is_trustworthy and metres < 0.02 and degrees < 0.5


def test_exports() -> None:
    names = "Calibrator Change Check CheckResult Error Estimate Job Options Result __version__"
    assert {*names.split(), "calibrate", "calibrate_many", "check", "read_poses"} <= set(fastcal.__all__)
    assert fastcal.__version__[0].isdigit()
    assert issubclass(fastcal.Error, ValueError)
    with pytest.raises(fastcal.Error):
        fastcal.calibrate(BASE_POSES)


def test_options() -> None:
    by_keyword, by_attribute = fastcal.Options(**TUNING), fastcal.Options()
    for name, value in TUNING.items():
        setattr(by_attribute, name, value)
        assert getattr(by_keyword, name) == by_keyword.as_dict()[name] == value
    assert by_keyword == by_attribute == pickle.loads(pickle.dumps(by_keyword)) != fastcal.Options()
    assert "window_size" in repr(by_keyword)
    assert not fastcal.Options.paper().robust
    assert fastcal.Options.paper(queue_size=5, admission="local_minimum").queue_size == 5
    with pytest.raises(fastcal.Error):
        fastcal.Options(window_size=0)


def test_result_and_estimate() -> None:
    result: fastcal.Result = fastcal.calibrate(*PAIR, LIDAR_POSES)
    camera, lidar = result.sensors
    assert (result.reference, camera.name, lidar.name) == ("reference", "sensor", "sensor_2")
    assert all(isinstance(warning, str) for warning in result.warnings)
    assert is_right(camera)
    assert is_right(lidar, LIDAR)
    assert camera.status == "converged"
    assert 20.0 < camera.time - EPOCH_S < 41.0
    assert camera.T_reference_sensor == pytest.approx(matrices(CAMERA), abs=0.02)
    assert [camera.time_offset, camera.scale] == pytest.approx([0.0, 1.0], abs=0.01)
    assert 0.0 < (camera.time_offset_sigma or 0.0) < 0.01
    assert camera.scale_sigma is None or 0.0 < camera.scale_sigma < 0.05
    assert (camera.held.shape, camera.covariance.shape, camera.observability.shape) == ((0, 6), (6, 6), (6,))
    assert np.all(np.linalg.eigvalsh(camera.covariance) > 0.0)
    assert np.all((camera.observability > 0.0) & (camera.observability <= 1.0))
    assert 0.0 < camera.residual_m < 0.05
    assert 0.0 < camera.residual_deg < 1.0
    assert 0.8 < camera.agreement <= 1.0
    assert (camera.changes, camera.describe_held()) == ([], [])
    assert "sensor_2" in str(result)
    assert "sensor_2" in repr(lidar)
    assert json.loads(result.to_json())["sensors"][1]["translation"] == lidar.translation.tolist()
    assert pickle.loads(pickle.dumps(result)) == result
    assert camera != lidar
    for form in ("ros2", "ros1", "urdf", "kalibr", "kitti"):
        assert result.export(form=form)


def test_results_can_be_built() -> None:
    change = fastcal.Change(1.0, 2.0, 0.03, 4.0, None)
    assert change == fastcal.Change(time=1.0, detected_at=2.0, translation_m=0.03, rotation_deg=4.0, moved=None)

    none_held = np.zeros((0, 6))
    fields: dict[str, Any] = {
        "name": "camera",
        "status": "converging",
        "time": 5.0,
        "translation": CAMERA[:3],
        "quaternion_xyzw": CAMERA[3:],
        "time_offset": 0.1,
        "scale": 2.0,
        "held": none_held,
        "covariance": 1e-8 * np.eye(6),
        "time_offset_sigma": 0.001,
        "scale_sigma": None,
        "observability": np.ones(6),
        "residual_m": 0.002,
        "residual_deg": 0.03,
        "agreement": 0.9,
        "changes": [change],
    }
    estimate = fastcal.Estimate(**fields)
    assert estimate == fastcal.Estimate(*fields.values())
    assert not dataclasses.replace(estimate, status="inconsistent").is_trustworthy
    result = fastcal.Result("base", ["a warning"], [estimate])
    assert result == fastcal.Result(reference="base", warnings=["a warning"], sensors=[estimate])
    assert "camera" in result.export("urdf")

    within = fastcal.Check("camera", "within", 0.01, 0.2, none_held)
    outside = fastcal.Check(name="lidar", verdict="outside", translation_m=1.0, rotation_deg=2.0, not_judged=none_held)
    undecided = dataclasses.replace(within, verdict="undecided")
    assert fastcal.CheckResult([within], result).verdict == "within"
    assert fastcal.CheckResult([within, undecided], result).verdict == "undecided"
    assert fastcal.CheckResult([], result).verdict == "undecided"
    assert fastcal.CheckResult(sensors=[undecided, outside, within], result=result).verdict == "outside"


def test_held_directions_and_poor_data() -> None:
    result = fastcal.calibrate(*ON_A_FLOOR, guess=CAMERA_BY_TAPE)
    (camera,) = result.sensors
    assert is_right(camera)
    assert np.abs(camera.held) == pytest.approx(np.eye(6)[2:3], abs=0.05)
    assert len(camera.describe_held()) == 1
    assert camera.check(CAMERA).not_judged.shape == (1, 6)
    with pytest.warns(UserWarning, match="sensor"):
        result.export("urdf")

    poor = fastcal.calibrate(*TOO_SHORT)
    assert (poor.sensors[0].status, poor.sensors[0].is_trustworthy) == ("insufficient_motion", False)
    assert poor.warnings
    with pytest.raises(fastcal.Error):
        poor.export("urdf")


def test_a_change() -> None:
    camera, lidar = fastcal.calibrate(*STORED["knocked"].poses(0.0, 110.0).values(), names=["a", "b", "c"]).sensors
    (change,) = camera.changes
    assert isinstance(change, fastcal.Change)
    assert change.time - EPOCH_S == pytest.approx(50.0, abs=5.0)
    assert change.time <= change.detected_at < change.time + 30.0
    assert [change.translation_m, change.rotation_deg] == pytest.approx([0.054, 3.3], rel=0.5)
    assert (change.moved, lidar.changes) == ("b", [])


def test_forms_of_input(tmp_path: Path) -> None:
    stamps, rows = CAMERA_POSES
    path = write_tum(tmp_path / "camera.txt", CAMERA_POSES)
    read_stamps, read_rows = fastcal.read_poses(path=path)
    assert (read_stamps.dtype.name, read_rows.shape) == ("int64", rows.shape)
    assert np.abs(read_stamps - stamps).max() < 2_000
    assert read_rows[:, :3] == pytest.approx(rows[:, :3], abs=1e-5)

    with_gap = rows.copy()
    with_gap[200] = np.nan
    forms: list[Any] = [path, str(path), f"named={path}", np.loadtxt(path), (stamps, with_gap)]
    forms += [(1e-9 * stamps, rows), (stamps, matrices(rows)), (stamps.astype("datetime64[ns]"), rows)]
    for form in forms:
        assert is_right(fastcal.calibrate(BASE_POSES, form).sensors[0])


@pytest.mark.parametrize(
    "keywords",
    [
        {"guess": NEAR_CAMERA},
        {"guess": matrices(NEAR_CAMERA)},
        {"guess": {"sensor": [0.4, -0.2, 0.3, 0.0, -0.6, 1.1]}},
        {"time_offset": "auto", "scale": "auto", "memory_s": 100.0},
        {"time_offset": {"sensor": 0.0}, "scale": {"sensor": 1.0}, "memory_s": {"sensor": 100.0}},
        {"names": ["base", None], "online": True},
        {"preset": "default"},
        {"preset": "paper", "guess": NEAR_CAMERA},
        {"options": fastcal.Options(**TUNING), "guess": NEAR_CAMERA},
    ],
    ids="-".join,
)
def test_keywords(keywords: dict[str, Any]) -> None:
    assert is_right(fastcal.calibrate(*PAIR, **keywords).sensors[0])


def test_pinned_values() -> None:
    (camera,) = fastcal.calibrate(*PAIR, time_offset=0.001, scale=1.001).sensors
    assert [camera.time_offset, camera.scale] == pytest.approx([0.001, 1.001])
    assert (camera.time_offset_sigma, camera.scale_sigma) == (None, None)


def test_keywords_for_files(tmp_path: Path) -> None:
    awkward, times = write_awkward(tmp_path, CAMERA_POSES)
    result = fastcal.calibrate(BASE_POSES, awkward, columns=AWKWARD_COLUMNS, times=times, invert="awkward")
    assert is_right(result.sensors[0])
    base = write_tum(tmp_path / "base.txt", BASE_POSES)
    result = fastcal.calibrate(
        base, awkward, columns={"awkward": AWKWARD_COLUMNS}, times={"awkward": times}, invert=["awkward"]
    )
    assert is_right(result.sensors[0])

    write_tum(tmp_path / "camera.txt", CAMERA_POSES)
    config, state, history, report = (tmp_path / name for name in ("rig.yaml", "rig.state", "log.jsonl", "page.html"))
    config.write_text("reference: {name: base, input: base.txt}\nsensors: [{name: camera, input: camera.txt}]\n")
    assert is_right(fastcal.calibrate(config=config, state=state, history=history, report=report).sensors[0])
    assert all(path.stat().st_size > 0 for path in (state, history, report))


def test_check() -> None:
    answer: fastcal.CheckResult = fastcal.check(*PAIR, guess=CAMERA)
    assert answer
    assert answer.verdict == "within"
    assert "within" in repr(answer)
    (camera,) = answer.result.sensors
    assert answer.sensors == [camera.check(CAMERA)]

    answer = fastcal.check(*PAIR, guess=NEAR_CAMERA, max_m=0.02, max_deg=0.5, online=True)
    assert not answer
    one: fastcal.Check = answer.sensors[0]
    assert (answer.verdict, one.verdict, one.name, one.not_judged.shape) == ("outside", "outside", "sensor", (0, 6))
    assert [one.translation_m, one.rotation_deg] == pytest.approx([0.07, 3.1], rel=0.3)
    assert camera.check(expected=matrices(NEAR_CAMERA), max_m=0.2, max_deg=10.0).verdict == "within"
    assert fastcal.check(*TOO_SHORT, guess=CAMERA).verdict == "undecided"


def test_fleets() -> None:
    job = fastcal.Job(BASE_POSES, LIDAR_POSES, online=True)
    assert (len(job.inputs), job.settings) == (2, {"online": True})
    assert "online" in repr(job)
    with ThreadPoolExecutor(2) as executor:
        camera, lidar, failed = fastcal.calibrate_many(jobs=[PAIR, job, [BASE_POSES]], executor=executor, scale=1.0)
    assert isinstance(camera, fastcal.Result)
    assert isinstance(lidar, fastcal.Result)
    assert isinstance(failed, fastcal.Error)
    assert is_right(camera.sensors[0])
    assert is_right(lidar.sensors[0], LIDAR)
    assert fastcal.calibrate_many([pickle.loads(pickle.dumps(job))], scale=1.0) == [lidar]


def test_live_calibration(tmp_path: Path) -> None:
    calibrator = fastcal.Calibrator(reference="base", options=fastcal.Options(max_delay_s=2.0))
    calibrator.add_sensor("camera")
    calibrator.add_sensor(name="lidar", guess=LIDAR, time_offset=0.0, scale=1.0, memory_s=100.0)
    calibrator.set_memory(sensor="camera", memory_s=200.0)
    updates: list[fastcal.Estimate] = []

    @calibrator.on_update
    def keep(estimate: fastcal.Estimate) -> None:
        updates.append(estimate)

    lidar_stamps, lidar_rows = LIDAR_POSES
    motions = compose(inverse(np.roll(lidar_rows, 1, axis=0)), lidar_rows)
    streams = {"base": BASE_POSES, "camera": CAMERA_POSES, "lidar": (lidar_stamps, motions)}
    events = [(int(stamp), name, row) for name, poses in streams.items() for stamp, row in zip(*poses, strict=True)]
    for count, (stamp, name, row) in enumerate(sorted(events, key=lambda event: event[0])):
        if count == 500:
            calibrator.add_gap(sensor="camera")
        if name == "base":
            calibrator.add_pose(sensor=name, stamp=stamp, pose=row)
        elif name == "camera":
            calibrator.add_pose(name, 1e-9 * stamp, matrices(row))
        elif count % 2:
            calibrator.add_motion(name, stamp, row)
        else:
            calibrator.add_motion(sensor=name, stamp=stamp, motion=row, covariance=1e-8 * np.eye(6))
    assert is_right(calibrator.estimate(sensor="camera"))
    assert is_right(calibrator.result().sensors[1], LIDAR)
    assert {update.name for update in updates} == {"camera", "lidar"}
    assert "lidar" in repr(calibrator)

    learned, state, path = calibrator.result(), calibrator.save(), tmp_path / "rig.state"
    with pytest.raises(fastcal.Error):
        calibrator.add_pose("nobody", 0, CAMERA)
    assert pickle.loads(pickle.dumps(calibrator)).result() == learned
    assert not calibrator.load_state(path=path)
    calibrator.save_state(path=path)
    calibrator.reset()
    assert calibrator.estimate("camera").status == "insufficient_motion"
    assert calibrator.load_state(path)
    assert calibrator.result() == learned
    calibrator.reset()
    calibrator.restore(state=state)
    assert calibrator.result() == learned


def test_batches(tmp_path: Path) -> None:
    calibrator = fastcal.Calibrator()
    calibrator.add_sensor("camera")
    calibrator.on_update(lambda estimate: pytest.fail("this callback was removed"))
    calibrator.on_update(callback=None)
    calibrator.add_poses(poses={"reference": BASE_POSES, "camera": write_tum(tmp_path / "camera.txt", CAMERA_POSES)})
    assert is_right(calibrator.estimate("camera"))
