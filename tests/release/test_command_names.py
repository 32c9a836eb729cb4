"""A user's scripts for release 0.1.0: every flag, exit status, config key and JSON field."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import fastcal
import numpy as np
import pytest
from rigs import AWKWARD_COLUMNS, CAMERA, NEAR_CAMERA, STORED, Rig, Sensor, errors, write_awkward, write_tum

COMMAND = Path(os.environ.get("FASTCAL", Path(__file__).parents[2] / "build" / "fastcal")).resolve()
POSES = Rig({"camera": Sensor(CAMERA)}).poses(0.0, 40.0)
FILES = ["base.txt", "camera.txt"]
RIGHT, NEAR = (" ".join(map(str, pose)) for pose in (CAMERA, NEAR_CAMERA))
AWKWARD_FLAGS = ["--columns", f"awkward={AWKWARD_COLUMNS}", "--times", "awkward=times.txt", "--invert", "awkward"]

NUMBER = (int, float)
Fields = dict[str, Any]
RESULT: Fields = {"format": int, "reference": str, "warnings": list, "sensors": list}
SENSOR: Fields = {
    **dict.fromkeys(["name", "status"], str),
    **dict.fromkeys(["time", "time_offset", "scale", "residual_m", "residual_deg", "agreement"], NUMBER),
    **dict.fromkeys(["translation", "quaternion_xyzw", "held", "covariance", "observability", "changes"], list),
    **dict.fromkeys(["time_offset_sigma", "scale_sigma"], (*NUMBER, type(None))),
}
CHANGE: Fields = {**dict.fromkeys(["time", "detected_at", "translation_m", "rotation_deg"], NUMBER), "moved": str}
CHECK: Fields = {"verdict": str, "translation_m": NUMBER, "rotation_deg": NUMBER, "not_judged": list}
STREAM: Fields = {
    **dict.fromkeys(["name", "input", "read_as"], str),
    **dict.fromkeys(["world_frame", "child_frame"], (str, type(None))),
    **dict.fromkeys(["poses", "gaps", "keyframes"], int),
    **dict.fromkeys(["duration_s", "rate_hz", "longest_gap_s", "path_length", "turning_rad"], NUMBER),
    **dict.fromkeys(["held", "warnings"], list),
    "enough_motion": bool,
}

CONFIG = f"""
reference: {{name: base, input: base.txt, columns: t x y z qx qy qz qw, invert: false}}
sensors:
  - name: camera
    input: awkward.txt
    columns: {AWKWARD_COLUMNS}
    times: times.txt
    invert: true
    guess: {NEAR_CAMERA.tolist()}
    time_offset: 0.001
    scale: auto
    memory_s: 100
preset: paper
online: true
keyframe_translation_m: 0.2
keyframe_rotation_rad: 0.15
window_size: 8
queue_size: 12
max_entropy: 20
same_count: 2
min_update: 0.01
svd_threshold: 0.05
time_decay: 0.02
admission: local_minimum
max_delay_s: 4
max_sigma_m: 0.2
max_sigma_rad: 0.04
min_change_m: 0.02
min_change_rad: 0.01
witness: true
robust: true
keep_evidence: true
detect_changes: true
"""

RIG_FLAGS = [
    ["--guess", NEAR, "--time-offset", "auto", "--scale", "auto", "--memory", "100"],
    ["--guess", "camera=0.4 -0.2 0.3 0 -0.6 1.1", "--time-offset", "camera=0", "--scale", "camera=1"],
    ["--memory", "camera=100", "--online", "--preset", "default", "--admission", "greedy"],
    ["--guess", NEAR, "--preset", "paper", "--admission", "local-minimum"],
    ["--config", "names.yaml", "--state", "rig.state", "--save-every", "10"],
]


@pytest.fixture(autouse=True)
def files(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    for name, recording in POSES.items():
        write_tum(tmp_path / f"{name}.txt", recording)
    write_awkward(tmp_path, POSES["camera"])
    Path("names.yaml").write_text("reference: base\nsensors:\n  - name: camera\n")


def run(*arguments: str, status: int = 0, lines: str = "") -> str:
    done = subprocess.run([COMMAND, *arguments], input=lines, capture_output=True, text=True, timeout=300, check=False)
    assert done.returncode == status, done.stderr
    return done.stdout


def run_json(*arguments: str, status: int = 0) -> Any:
    return json.loads(run(*arguments, "--json", status=status))


def assert_fields(value: Any, fields: Fields) -> None:
    for name, kind in fields.items():
        assert isinstance(value[name], kind), name


def assert_right(sensor: Any) -> None:
    assert_fields(sensor, SENSOR)
    metres, degrees = errors(sensor["translation"], sensor["quaternion_xyzw"], CAMERA)
    assert sensor["status"] in ("converged", "converging")
    assert metres < 0.02
    assert degrees < 0.5


def test_help_and_version() -> None:
    assert fastcal.__version__ in run("--version")
    for command in ("calibrate", "check", "stream", "inspect", "simulate"):
        assert command in run("--help")
        assert run(command, "--help") == run(command, "-h")
    environment = {**os.environ, "PYTHONPATH": str(Path(fastcal.__file__).parents[1])}
    printed = subprocess.check_output([sys.executable, "-m", "fastcal", "--version"], env=environment, text=True)
    assert printed == run("--version")


def test_the_fields_of_a_result() -> None:
    paths = [write_tum(Path(f"{name}.txt"), poses) for name, poses in STORED["knocked"].poses(0.0, 110.0).items()]
    result = run_json("calibrate", *map(str, paths))
    assert_fields(result, RESULT)
    assert (result["format"], result["reference"]) == (1, "base")
    camera = result["sensors"][0]
    assert_fields(camera, SENSOR)
    shapes = [np.shape(camera[name]) for name in ("translation", "quaternion_xyzw", "covariance", "observability")]
    assert shapes == [(3,), (4,), (6, 6), (6,)]
    assert_fields(camera["changes"][0], CHANGE)


@pytest.mark.parametrize("flags", RIG_FLAGS)
def test_flags_about_the_rig(flags: list[str]) -> None:
    assert_right(run_json("calibrate", *FILES, *flags)["sensors"][0])
    Path("rig.state").unlink(missing_ok=True)
    guess = [] if "--guess" in flags else ["--guess", RIGHT]
    assert run_json("check", *FILES, *flags, *guess, "--max-m", "0.5", "--max-deg", "30")["verdict"] == "within"
    Path("rig.state").unlink(missing_ok=True)

    rows = [(line, name) for name in POSES for line in Path(f"{name}.txt").read_text().splitlines()]
    lines = "".join(f"{name} {line}\n" for line, name in sorted(rows))
    for names in ([], ["base", "camera"], ["--reference", "base", "--json"]):
        assert_right(json.loads(run("stream", *names, *flags, lines=lines).splitlines()[-1]))
        assert Path("rig.state").exists() == ("--state" in flags)
        Path("rig.state").unlink(missing_ok=True)


@pytest.mark.parametrize("command", ["calibrate", "check"])
def test_flags_about_files(command: str) -> None:
    outputs = ["--history", "log.jsonl", "--report", "page.html"]
    result = run_json(command, "front=base.txt", "awkward.txt", "--guess", RIGHT, *AWKWARD_FLAGS, *outputs)
    assert result["reference"] == "front"
    assert_right(result["sensors"][0])
    assert_right(json.loads(Path("log.jsonl").read_text().splitlines()[-1]))
    assert "<html" in Path("page.html").read_text()


def test_exports() -> None:
    marks = {"ros2": "ros2 run", "ros1": "rosrun", "urdf": "<joint", "kalibr": "T_cam_imu", "kitti": "Tr:"}
    for form, mark in marks.items():
        assert mark in run("calibrate", *FILES, "--export", form)


def test_checks_and_exit_statuses() -> None:
    assert "camera" in run("calibrate", *FILES)
    assert "camera" in run("check", *FILES, "--guess", RIGHT)
    result = run_json("check", *FILES, "--guess", NEAR, status=3)
    assert (result["verdict"], result["max_m"], result["max_deg"]) == ("outside", 0.05, 1.0)
    assert_fields(result["sensors"][0]["check"], CHECK)
    run("calibrate", "base.txt", "missing.txt", status=2)

    for name, (stamps, rows) in POSES.items():
        write_tum(Path(f"{name}.txt"), (stamps[:3], rows[:3]))
    assert run_json("calibrate", *FILES, status=1)["sensors"][0]["status"] == "insufficient_motion"
    assert run_json("check", *FILES, "--guess", RIGHT, status=1)["verdict"] == "undecided"
    assert run("calibrate", *FILES, "--export", "urdf", status=1) == ""


def test_config_keys() -> None:
    Path("rig.yaml").write_text(CONFIG)
    (camera,) = run_json("calibrate", "--config", "rig.yaml")["sensors"]
    assert_right(camera)
    assert camera["time_offset"] == pytest.approx(0.001)

    Path("rig.yaml").write_text(
        f"reference: {{name: a, input: awkward.txt, columns: {AWKWARD_COLUMNS}, times: times.txt, invert: true}}\n"
        "sensors: [{name: b, input: camera.txt, time_offset: auto, scale: 1}]\n"
        "preset: default\nadmission: greedy\nonline: false\n"
    )
    assert run_json("calibrate", "--config", "rig.yaml")["sensors"][0]["translation"] == pytest.approx(
        [0.0, 0.0, 0.0], abs=0.02
    )


def test_inspect() -> None:
    assert "base" in run("inspect", "base.txt")
    found = run_json("inspect", "base.txt", "awkward.txt", *AWKWARD_FLAGS)
    assert found["format"] == 1
    for stream, (stamps, _) in zip(found["streams"], POSES.values(), strict=True):
        assert_fields(stream, STREAM)
        assert (stream["poses"], stream["enough_motion"]) == (len(stamps), True)


def test_simulate() -> None:
    scenarios = "warehouse car handheld straight still circle spin knock creep parking resets deployment"
    for scenario in scenarios.split():
        assert len(run("simulate", scenario, "--duration", "2", "--out", "-").splitlines()[-1].split()) == 9

    flags = "--seed 2 --route-seed 3 --duration 10 --noise 0.5 --outliers 0.01 --time-offset 0.1 --scale 2"
    run("simulate", "knock", "--out", "run", *flags.split())
    truth = json.loads(Path("run/truth.json").read_text())
    assert [truth[name] for name in ("format", "scenario", "seed", "duration_s")] == [1, "knock", 2, 10.0]
    assert len(truth["up"]) == 3
    (sensor,) = truth["sensors"]
    assert all(Path(f"run/{name}.txt").is_file() for name in (truth["reference"], sensor["name"]))
    assert [sensor["time_offset"], sensor["scale"]] == pytest.approx([0.1, 2.0])
    for pose in (sensor, sensor["at_start"]):
        assert_fields(pose, {"translation": list, "quaternion_xyzw": list})
    assert {"time", "translation_m", "rotation_deg", "moved"} <= sensor["changes"][0].keys()
