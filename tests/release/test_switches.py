"""Each mix of the departures from the paper worked in release 0.1.0, given rich motion and a near guess."""

import itertools

import fastcal
import pytest
from rigs import CAMERA, NEAR_CAMERA, Rig, Sensor, errors

SWITCHES = ("witness", "robust", "keep_evidence", "detect_changes")
MIXES = [mix for count in range(len(SWITCHES) + 1) for mix in itertools.combinations(SWITCHES, count)]
POSES = Rig({"camera": Sensor(CAMERA)}).poses(0.0, 60.0)


@pytest.mark.parametrize("online", [True, False], ids=["online", "refined"])
@pytest.mark.parametrize("admission", ["local_minimum", "greedy"])
@pytest.mark.parametrize("mix", MIXES, ids=lambda mix: "+".join(mix) or "none")
def test_it_finds_the_sensor(mix: tuple[str, ...], admission: str, online: bool) -> None:
    options = fastcal.Options(admission=admission, **{switch: switch in mix for switch in SWITCHES})
    (camera,) = fastcal.calibrate(*POSES.values(), guess=NEAR_CAMERA, options=options, online=online).sensors
    assert (camera.status, len(camera.held), camera.changes) == ("converged", 0, [])
    metres, degrees = errors(camera.translation, camera.quaternion_xyzw, CAMERA)
    assert metres < 0.02  # The guess is 0.07 m and 3 degrees off.
    assert degrees < 0.4
