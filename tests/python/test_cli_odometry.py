"""Units of length and the wheels' own faults, as a user states and reads them."""

import math

import fastcal as fc
import numpy as np
import pytest


@pytest.fixture(scope="module")
def in_centimetres(simulated, tmp_path_factory):
    run = simulated("warehouse")
    folder = tmp_path_factory.mktemp("centimetres")
    for file in run.files:
        rows = np.loadtxt(file)
        rows[:, 1:4] *= 100
        np.savetxt(folder / file.name, rows, fmt="%.9f")
    return [folder / file.name for file in run.files]


def translation(result):
    return result["sensors"][0]["translation"]


@pytest.mark.parametrize("mode", [[], ["--online"]])
def test_a_stated_unit_gives_the_answer_in_metres(fastcal, simulated, in_centimetres, mode):
    metric = simulated("warehouse").files
    expected = pytest.approx(translation(fastcal.json("calibrate", *metric, *mode)), abs=1e-4)
    assert translation(fastcal.json("calibrate", *in_centimetres, "--unit", "cm", *mode)) == expected
    mixed = fastcal.json("calibrate", in_centimetres[0], metric[1], "--unit", "front=0.01", *mode)
    assert translation(mixed) == expected
    assert mixed["sensors"][0]["scale"] == 1


@pytest.mark.parametrize("mode", [[], ["--online"]])
def test_with_no_unit_stated_the_answer_is_in_the_references(fastcal, simulated, in_centimetres, mode):
    result = fastcal.json("calibrate", *in_centimetres, *mode)
    x, _, z = simulated("warehouse").truth["translation"]
    assert translation(result) == pytest.approx([100 * x, 0, 100 * z], abs=0.5)
    assert len(result["sensors"][0]["held"]) == 1
    assert any("--unit" in warning for warning in result["warnings"])


def test_the_config_and_python_take_the_unit_too(fastcal, in_centimetres, tmp_path):
    expected = translation(fastcal.json("calibrate", *in_centimetres, "--unit", "cm"))
    config = tmp_path / "rig.yaml"
    config.write_text("reference: {name: front, unit: cm}\nsensors:\n  - {name: rear, unit: 0.01}\n")
    assert translation(fastcal.json("calibrate", *in_centimetres, "--config", config)) == expected
    assert list(fc.calibrate(*in_centimetres, unit={"front": "cm", "rear": 0.01}).sensors[0].translation) == expected


@pytest.mark.parametrize("unit", ["furlong", "0", "-1", "nan"])
def test_a_bad_unit_is_named(fastcal, in_centimetres, unit):
    message = fastcal("calibrate", *in_centimetres, "--unit", unit, status=2).stderr
    assert "--unit" in message
    assert unit in message


@pytest.mark.parametrize("swapped", [False, True])
def test_faulty_wheels_are_reported_with_their_correction(fastcal, simulated, swapped):
    files = simulated("wheels").files[:: -1 if swapped else 1]
    faults = fastcal.json("calibrate", *files)["sensors"][0]["odometry"]
    assert (faults["wheels"], faults["of_reference"]) == (True, not swapped)
    assert faults["turn_scale"] == pytest.approx(1.1, abs=0.003)
    assert faults["veer"] == pytest.approx(0.02, abs=0.001)
    assert fc.calibrate(*files).sensors[0].odometry.turn_scale == faults["turn_scale"]
    text = fastcal("calibrate", *files).stdout
    assert "wheels is wheel odometry" in text
    assert f"wheel_separation_multiplier by {faults['turn_scale']:.3f}" in text


def test_sound_odometry_gets_no_advice(fastcal, simulated):
    files = simulated("warehouse").files
    assert "multiplier" not in fastcal("calibrate", *files).stdout
    assert math.isclose(fastcal.json("calibrate", *files)["sensors"][0]["odometry"]["turn_scale"], 1, abs_tol=0.003)
