"""A state of format 2 opens with the values that were reported when it was saved, and goes on from there.

The file holds the `monocular` rig of rigs.py at its `saved_at_s`. It is never made again.
"""

import gzip
import json
from pathlib import Path

import fastcal
import numpy as np
from rigs import STORED, errors

STATES = Path(__file__).with_name("states")
RIG = STORED["monocular"]
STATE = gzip.decompress((STATES / "format-2.state.gz").read_bytes())
(THEN,) = json.loads((STATES / "format-2.json").read_text())["sensors"]


def opened() -> fastcal.Calibrator:
    calibrator = RIG.calibrator()
    calibrator.restore(STATE)
    return calibrator


def test_it_opens_as_recorded() -> None:
    assert STATE.startswith(b"FASTCAL\n" + (2).to_bytes(8, "little"))
    (now,) = json.loads(opened().result().to_json())["sensors"]
    assert {key: now[key] for key in THEN} == THEN


def test_it_goes_on_with_its_evidence() -> None:
    calibrator = opened()
    calibrator.add_poses(RIG.poses(RIG.saved_at_s, RIG.saved_at_s + 15.0))
    now = calibrator.estimate(THEN["name"])
    assert now.status == "converged"
    assert now.time > THEN["time"]
    assert np.trace(now.covariance) < 2.0 * np.trace(THEN["covariance"])
    metres, degrees = errors(now.translation, now.quaternion_xyzw, RIG.sensors[THEN["name"]].mount)
    assert metres < 0.005
    assert degrees < 0.1
