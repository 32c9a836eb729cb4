"""What release 0.1.0 stored opens with the values that it reported, and goes on from there."""

import gzip
import json
import pickle
from pathlib import Path
from typing import Any

import fastcal
import numpy as np
import pytest
from rigs import EPOCH_S, STORED, errors

STATES = Path(__file__).with_name("states")
ESTABLISHED = [name for name in STORED if name != "starting"]


def stored_bytes(name: str) -> bytes:
    (path,) = STATES.glob(f"{name}.*.gz")
    return gzip.decompress(path.read_bytes())


def recorded(name: str) -> Any:
    return json.loads((STATES / f"{name}.json").read_text())


def opened(name: str) -> fastcal.Calibrator:
    calibrator: fastcal.Calibrator
    if name == "pickled":
        calibrator = pickle.loads(stored_bytes(name))
    else:
        calibrator = STORED[name].calibrator()
        calibrator.restore(stored_bytes(name))
    return calibrator


def assert_as_recorded(calibrator: fastcal.Calibrator, name: str) -> None:
    """Exactly, but for fields that were added since and the wording of warnings."""
    then, now = recorded(name), json.loads(calibrator.result().to_json())
    assert now["reference"] == then["reference"]
    assert len(now["warnings"]) >= len(then["warnings"])
    for old, new in zip(then["sensors"], now["sensors"], strict=True):
        for old_change, new_change in zip(old.pop("changes"), new["changes"], strict=True):
            assert {key: new_change[key] for key in old_change} == old_change
        assert {key: new[key] for key in old} == old


def test_the_states_are_what_their_names_say() -> None:
    for name in STORED:
        assert b"FASTCAL\n" + (1).to_bytes(8, "little") in stored_bytes(name)
    moved = [[change["moved"] for change in sensor["changes"]] for sensor in recorded("knocked")["sensors"]]
    assert moved == [["camera"], []]
    (monocular,) = recorded("monocular")["sensors"]
    assert [monocular["scale"], monocular["time_offset"]] == pytest.approx([3.7, 0.12], rel=0.01)
    assert recorded("starting")["sensors"][0]["status"] == "converging"
    assert len(recorded("pickled")["sensors"][0]["held"]) == 1


@pytest.mark.parametrize("name", STORED)
def test_it_opens_as_recorded(name: str) -> None:
    assert_as_recorded(opened(name), name)


@pytest.mark.parametrize("name", STORED)
def test_it_survives_being_stored_again(name: str) -> None:
    restored = STORED[name].calibrator()
    restored.restore(opened(name).save())
    assert_as_recorded(restored, name)
    assert_as_recorded(pickle.loads(pickle.dumps(opened(name))), name)


@pytest.mark.parametrize("name", [name for name in STORED if name != "pickled"])
def test_its_file_opens_and_may_be_replaced(name: str, tmp_path: Path) -> None:
    path = tmp_path / "rig.state"
    path.write_bytes(stored_bytes(name))
    for _ in range(2):
        calibrator = STORED[name].calibrator()
        assert calibrator.load_state(path)
        assert_as_recorded(calibrator, name)
        calibrator.save_state(path)


@pytest.mark.parametrize("pause_s", [0.0, 60.0])
@pytest.mark.parametrize("name", STORED)
def test_it_goes_on(name: str, pause_s: float) -> None:
    rig, calibrator = STORED[name], opened(name)
    start_s = rig.saved_at_s + pause_s
    calibrator.add_poses(rig.poses(start_s, start_s + 90.0))
    for then in recorded(name)["sensors"]:
        sensor, now = rig.sensors[then["name"]], calibrator.estimate(then["name"])
        assert now.status == "converged"
        assert now.time > EPOCH_S + start_s + 30.0
        assert [(change.time, change.moved) for change in now.changes] == [
            (change["time"], change["moved"]) for change in then["changes"]
        ]
        metres, degrees = errors(now.translation, now.quaternion_xyzw, sensor.truth(start_s))
        assert metres < 0.01
        assert degrees < 0.2
        assert now.time_offset == pytest.approx(sensor.time_offset, abs=0.005)
        assert now.scale == pytest.approx(sensor.scale, rel=0.005)
        assert len(now.held) == len(then["held"])


@pytest.mark.parametrize("name", ESTABLISHED)
def test_its_evidence_is_kept(name: str) -> None:
    """Looks after every second, since the update that would show a loss may come at any of them."""
    rig, calibrator = STORED[name], opened(name)
    for second in range(12):
        calibrator.add_poses(rig.poses(rig.saved_at_s + second, rig.saved_at_s + second + 1))
        for then in recorded(name)["sensors"]:
            now = calibrator.estimate(then["name"])
            assert len(now.held) == len(then["held"])
            for axes in (slice(0, 3), slice(3, 6)):
                assert np.diag(now.covariance)[axes].sum() < 3.0 * np.diag(then["covariance"])[axes].sum()
    assert {sensor.status for sensor in calibrator.result().sensors} == {"converged"}
