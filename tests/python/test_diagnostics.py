"""Diagnostics have listed codes, reach every front end alike, and account for each status."""

import gzip
import json
import re

import fastcal as module
import numpy as np
import pytest
from conftest import ROOT
from test_layers import CORE, SOURCE

SEVERITIES = dict(re.findall(r"X\((\w+), (info|warning|error),", (SOURCE / "model" / "codes.hpp").read_text()))


def test_the_manual_lists_every_code_with_its_severity():
    rows = re.findall(r"^\| `(\w+)` \| (\w+) \|", (ROOT / "docs" / "diagnostics.md").read_text(), re.M)
    assert dict(rows) == SEVERITIES


def test_every_code_is_used():
    text = "".join(path.read_text() for path in SOURCE.rglob("*.[ch]pp"))
    assert set(re.findall(r"\bCode::(\w+)", text)) == set(SEVERITIES)


def test_the_core_names_no_flag():
    paths = [path for layer in CORE for path in (SOURCE / layer).rglob("*.[ch]pp")]
    assert [path.name for path in paths if re.search(r'(".*|//.*)--[a-z]', path.read_text())] == []


@pytest.mark.parametrize(
    ("flags", "keywords", "status", "code"),
    [
        ([], {}, "converged", None),
        (["--time-offset", "0.05"], {"time_offset": 0.05}, "converging", "pinned_value_wrong"),
        (["--time-offset", "20"], {"time_offset": 20}, "inconsistent", "not_rigid"),
        (["--time-offset", "5000"], {"time_offset": 5000}, "insufficient_motion", "stamps_never_overlap"),
    ],
)
def test_a_status_has_its_diagnostic(fastcal, simulated, flags, keywords, status, code):
    files = simulated("handheld", "--duration", "60").files
    done = fastcal("calibrate", *files, *flags, "--json", status=None)
    result = json.loads(done.stdout)
    assert result["sensors"][0]["status"] == status
    found = [(one["code"], one["severity"], one["sensor"]) for one in result["diagnostics"]]
    assert (code, SEVERITIES[code], "camera") in found if code else found == []
    assert result["warnings"] == [one["message"] for one in result["diagnostics"]]
    assert all(warning in done.stderr for warning in result["warnings"])
    assert module.calibrate(*files, **keywords).diagnostics == [
        module.Diagnostic(**one) for one in result["diagnostics"]
    ]


def test_the_command_words_a_remedy_as_a_flag_and_the_library_as_an_option(fastcal, simulated):
    files = simulated("handheld", "--duration", "60").files
    assert "Try --time-offset auto" in fastcal("calibrate", *files, "--time-offset", "0.05").stderr
    calibrator = module.Calibrator("imu")
    calibrator.add_sensor("camera", time_offset=0.05)
    calibrator.add_poses(dict(zip(["imu", "camera"], files, strict=True)))
    (pinned,) = (one for one in calibrator.result().diagnostics if one.code == "pinned_value_wrong")
    assert pinned.message.endswith("Try the option time_offset set to auto")


def test_a_state_is_tied_to_its_unit(fastcal, simulated, tmp_path):
    files = [tmp_path / "imu.txt", tmp_path / "camera.txt"]
    for metres, millimetres in zip(simulated("handheld", "--duration", "60").files, files, strict=True):
        np.savetxt(millimetres, np.loadtxt(metres) * [1, 1000, 1000, 1000, 1, 1, 1, 1], fmt="%.6f")
    state = tmp_path / "rig.state"
    assert "--unit" in fastcal("calibrate", *files, "--state", state).stderr
    saved = state.read_bytes()
    assert "start a new state" in fastcal("calibrate", *files, "--state", state, "--unit", "mm", status=2).stderr
    assert state.read_bytes() == saved
    state.unlink()
    for _ in range(2):
        fastcal("calibrate", *files, "--state", state, "--unit", "mm")
    assert "units of 0.001 m" in fastcal("calibrate", *files, "--state", state, status=2).stderr


def test_a_state_from_before_units_were_stored_shows_its_own():
    calibrator = module.Calibrator("base")
    calibrator.add_sensor("camera", unit=3.7)
    with pytest.raises(module.Error, match="their own unit"):
        calibrator.restore(gzip.decompress((ROOT / "tests/release/states/monocular.state.gz").read_bytes()))
