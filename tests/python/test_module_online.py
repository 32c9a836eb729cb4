"""fastcal.Calibrator."""

import gc
import pickle
import weakref
from concurrent.futures import ThreadPoolExecutor

import fastcal as fc
import numpy as np
import pytest
from test_module import matrices


@pytest.fixture(scope="module")
def poses(simulated):
    files = simulated("handheld", "--duration", "60").files
    return dict(zip(("imu", "camera"), map(fc.read_poses, files), strict=True))


def rig(options=None, **keywords):
    calibrator = fc.Calibrator("imu", options)
    calibrator.add_sensor("camera", **keywords)
    return calibrator


@pytest.fixture(scope="module")
def finished(poses):
    calibrator = rig()
    calibrator.add_poses(poses)
    assert calibrator.estimate("camera").status == "converged"
    return calibrator


def in_time_order(poses):
    each = ((name, stamp, row) for name, arrays in poses.items() for stamp, row in zip(*arrays, strict=True))
    return sorted(each, key=lambda entry: entry[1])


def test_many_at_once_is_one_by_one(poses, simulated):
    single, batch = rig(), rig()
    seen_single, seen_batch = [], []
    single.on_update(seen_single.append)
    batch.on_update(lambda estimate: seen_batch.append((estimate, batch.estimate("camera"))))
    for entry in in_time_order(poses):
        single.add_pose(*entry)
    batch.add_poses(poses)
    assert len(seen_single) > 5
    assert [(estimate, estimate) for estimate in seen_single] == seen_batch
    truth = simulated("handheld", "--duration", "60").truth
    assert batch.result().sensors[0].translation == pytest.approx(truth["translation"], abs=0.01)
    assert repr(batch) == "Calibrator(reference='imu', sensors={'camera': 'converged'})"


def test_the_merge_follows_the_references_clock_and_new_logs(poses, finished):
    stamps, rows = poses["camera"]
    late = rig(time_offset=-1000)
    late.add_poses({**poses, "camera": (stamps + 1000 * 10**9, rows)})
    assert late.estimate("camera").translation == pytest.approx(finished.estimate("camera").translation, abs=0.003)

    together, apart = rig(), rig()
    together.add_poses({name: tuple(np.concatenate([a, a]) for a in arrays) for name, arrays in poses.items()})
    apart.add_poses(poses)
    apart.add_poses(poses)
    assert together.result() == apart.result() != finished.result()


def test_motions_and_gaps(poses, finished):
    motions = {}
    for name, (stamps, rows) in poses.items():
        T = matrices(rows)
        motions[name] = stamps[1:] / 1e9, np.linalg.inv(T[:-1]) @ T[1:]
    calibrator = rig()
    for index, entry in enumerate(in_time_order(motions)):
        calibrator.add_motion(*entry, covariance=1e-8 * np.eye(6))
        if index == 500:
            calibrator.add_gap("camera")
    expected = finished.estimate("camera").translation
    assert calibrator.estimate("camera").translation == pytest.approx(expected, abs=0.005)
    assert "camera: left out 1 gap" in calibrator.result().warnings


def test_bad_input_changes_nothing(poses):
    calibrator = rig()
    before = calibrator.save()
    stamps, rows = poses["camera"]
    broken = rows.copy()
    broken[-1, 3:] *= 2
    calls = {
        f"camera, row {len(rows)}: .*length": lambda: calibrator.add_poses({**poses, "camera": (stamps, broken)}),
        "no sensor named 'lidar'": lambda: calibrator.add_poses({**poses, "lidar": poses["imu"]}),
        "not finite": lambda: calibrator.add_pose("imu", 0.0, [np.nan] * 7),
        "64-bit": lambda: calibrator.add_pose("imu", 2**70, np.eye(4)),
        "6.6": lambda: calibrator.add_motion("imu", 0, np.eye(4), np.eye(3)),
        "already": lambda: calibrator.add_sensor("camera"),
        "is the reference": lambda: calibrator.estimate("imu"),
        "state": lambda: calibrator.restore(before[:-1]),
    }
    for cause, call in calls.items():
        with pytest.raises(fc.Error, match=cause):
            call()
        assert calibrator.save() == before


def test_a_callback_that_raises_loses_no_pose(poses, finished):
    calibrator, calls = rig(), []

    @calibrator.on_update
    def fail(estimate):
        calls.append(estimate)
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        calibrator.add_poses(poses)
    assert len(calls) == 1
    assert calibrator.save() == finished.save()

    calibrator.reset()
    calibrator.on_update(lambda _: calibrator.add_gap("imu"))
    with pytest.raises(fc.Error, match="own callback"):
        calibrator.add_poses(poses)
    assert calibrator.result() == finished.result()


def test_a_refused_call_leaves_the_callback_guarded(poses):
    calibrator = rig()

    @calibrator.on_update
    def meddle(_):
        for _ in range(2):
            with pytest.raises(fc.Error, match="own callback"):
                calibrator.reset()
        calibrator.on_update(None)

    calibrator.add_poses(poses)
    assert calibrator.estimate("camera").status == "converged"


def test_a_cycle_through_the_callback_is_collected():
    calibrator = rig()
    calibrator.on_update(lambda _, held=calibrator: held)
    watcher = weakref.ref(calibrator)
    del calibrator
    gc.collect()
    assert watcher() is None


def test_threads_take_turns(poses):
    shared, alone = rig(), rig()
    with ThreadPoolExecutor(4) as threads:
        calls = [
            call for _ in range(4) for call in (threads.submit(shared.add_poses, poses), threads.submit(shared.save))
        ]
    for call in calls:
        call.result()
    for _ in range(4):
        alone.add_poses(poses)
    assert shared.save() == alone.save()


def test_state_resumes_from_bytes_files_and_pickles(poses, tmp_path):
    def part(first, last):
        return {
            name: (t[len(t) * first // 2 : len(t) * last // 2], rows[len(t) * first // 2 : len(t) * last // 2])
            for name, (t, rows) in poses.items()
        }

    def fresh(**keywords):
        return rig(fc.Options(window_size=12), guess=np.eye(4), scale=1, **keywords)

    original, from_bytes, from_file = fresh(), fresh(memory_s=20), fresh(memory_s=20)
    original.set_memory("camera", 20)
    original.add_poses(part(0, 1))
    assert not from_file.load_state(tmp_path / "state")
    original.save_state(tmp_path / "state")
    assert from_file.load_state(tmp_path / "state")
    from_bytes.restore(original.save())
    copies = [from_bytes, from_file, pickle.loads(pickle.dumps(original))]
    for calibrator in (original, *copies):
        calibrator.add_poses(part(1, 2))
    assert all(copy.result() == original.result() for copy in copies)
