"""calibrate, check, inspect and simulate, as a user runs them."""

import json
import math
import os
import shutil
import time
from pathlib import Path

import pytest


def errors(estimate, truth):
    """Metres and degrees between two poses."""
    dot = sum(a * b for a, b in zip(estimate["quaternion_xyzw"], truth["quaternion_xyzw"], strict=True))
    return math.dist(estimate["translation"], truth["translation"]), math.degrees(2 * math.acos(min(1, abs(dot))))


@pytest.fixture
def rig(simulated):
    return simulated("handheld")


@pytest.fixture
def robot(simulated):
    return simulated("warehouse")


@pytest.mark.parametrize("command", [[], ["calibrate"], ["check"], ["stream"], ["inspect"], ["simulate"]])
def test_help_has_examples(fastcal, command):
    assert "Examples:\n  fastcal" in fastcal(*command, "--help").stdout


def test_version(fastcal):
    assert fastcal("--version").stdout.startswith("fastcal 0.")


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        (["--gues", "0"], "--gues"),
        (["--guess", "1 2 3"], "--guess"),
        (["--guess", "nobody=0 0 0 0 0 0"], "nobody"),
        (["--guess", "imu=0 0 0 0 0 0"], "reference"),
        (["--invert", "nobody"], "nobody"),
        (["--time-offset", "soon"], "soon"),
        (["--time-offset", "1,500"], "1,500"),
        (["--scale", "0"], "scale"),
        (["--memory", "-1"], "memory"),
        (["--preset", "fast"], "paper"),
        (["--export", "pdf"], "urdf"),
        (["--export", "urdf", "--json"], "--json"),
        (["--state", ""], "empty"),
        (["--state", "/no/such/folder/state"], "/no/such/folder"),
        (["--config", "missing.yaml"], "missing.yaml"),
        (["missing.txt"], "missing.txt"),
    ],
)
def test_bad_usage_names_the_cause(fastcal, rig, flags, named):
    done = fastcal("calibrate", *rig.files, *flags, status=2)
    assert named in done.stderr
    assert done.stdout == ""


def test_too_few_arguments(fastcal, rig):
    assert "calibrate" in fastcal(status=2).stderr
    assert "two inputs" in fastcal("calibrate", rig.files[0], status=2).stderr


@pytest.mark.parametrize("mode", [[], ["--online"]])
def test_finds_the_truth_and_repeats_itself(fastcal, simulated, mode):
    run = simulated("handheld", "--time-offset", "-0.3", "--scale", "2")
    done = fastcal("calibrate", *run.files, "--json", *mode)
    result = json.loads(done.stdout)
    camera = result["sensors"][0]
    assert (result["format"], result["reference"], camera["name"], camera["held"]) == (1, "imu", "camera", [])
    metres, degrees = errors(camera, run.truth)
    assert metres < 0.01
    assert degrees < 0.2
    assert camera["time_offset"] == pytest.approx(-0.3, abs=0.005)
    assert camera["scale"] == pytest.approx(2, rel=0.01)
    assert "\r" not in done.stderr
    assert fastcal("calibrate", *run.files, "--json", *mode).stdout == done.stdout


def test_text_names_the_frames_and_what_is_held(fastcal, robot):
    lines = [line.split() for line in fastcal("calibrate", *robot.files).stdout.splitlines()]
    assert lines[0][:3] == ["rear", "in", "front:"]
    rows = {line[0]: line for line in lines if line}
    assert rows["y"][2:] == ["m", "held"]
    assert abs(float(rows["y"][1])) < 0.001
    assert rows["x"][3] == rows["yaw"][3] == "±"
    assert {"Held", "To", "Fit:"} <= rows.keys()


def test_named_options_outrank_unnamed_ones_and_may_be_negative(fastcal, simulated):
    front, rear = simulated("still").files
    flags = ["--guess", "b=-2 0 0 0 0 0", "--guess", "-1 0 0 0 0 0", "--time-offset", "-0.2", "--scale", "a=3"]
    result = fastcal.json("calibrate", *flags, f"base={front}", f"a={rear}", f"b={rear}", status=1)
    assert result["reference"] == "base"
    assert [(s["name"], s["status"], s["translation"][0], s["time_offset"], s["scale"]) for s in result["sensors"]] == [
        ("a", "insufficient_motion", -1, -0.2, 3),
        ("b", "insufficient_motion", -2, -0.2, 1),
    ]


def test_flags_override_the_config(fastcal, rig, tmp_path):
    config = tmp_path / "rig.yaml"
    config.write_text(
        f"reference: {{name: body, input: {rig.files[0]}}}\n"
        f"sensors:\n  - {{name: eye, input: {rig.files[1]}, time_offset: 0.001, scale: 1.001}}\n"
    )
    eye = fastcal.json("calibrate", "--config", config, "--time-offset", "auto")["sensors"][0]
    assert (eye["name"], eye["scale"]) == ("eye", 1.001)
    assert eye["time_offset_sigma"] is not None

    replaced = fastcal.json("calibrate", "--config", config, f"eye={rig.files[0]}", status=None)
    assert math.hypot(*replaced["sensors"][0]["translation"]) < 0.01
    assert "body" in fastcal("calibrate", "--config", config, *rig.files, status=2).stderr


def test_presets_and_admission_rules_differ(fastcal, rig):
    def run(*flags):
        return fastcal("calibrate", *rig.files, "--guess", rig.guess, "--json", *flags).stdout

    paper = run("--preset", "paper")
    assert paper == run("--preset", "paper", "--online", "--admission", "local-minimum")
    assert len({paper, run("--preset", "paper", "--admission", "greedy"), run("--online"), run()}) == 4


def test_history_ends_with_the_online_result(fastcal, rig, tmp_path):
    result = fastcal.json("calibrate", *rig.files, "--online", "--history", tmp_path / "history")
    updates = [json.loads(line) for line in (tmp_path / "history").read_text().splitlines()]
    times = [update["time"] for update in updates]
    assert len(times) > 3
    assert times == sorted(times)
    assert updates[-1]["translation"] == result["sensors"][0]["translation"]


def test_export_prints_only_what_can_be_trusted(fastcal, simulated, robot):
    done = fastcal("calibrate", *robot.files, "--export", "ros2")
    assert "static_transform_publisher" in done.stdout
    assert "position along y" in done.stderr

    strangers = [robot.files[0], simulated("warehouse", "--seed", "2").files[1]]
    for files, status in [(simulated("still").files, "insufficient_motion"), (strangers, "inconsistent")]:
        done = fastcal("calibrate", *files, "--export", "ros2", status=1)
        assert done.stdout == ""
        assert status in done.stderr


def test_one_file_given_twice_is_called_no_calibration(fastcal, rig):
    assert "exactly those of a" in fastcal("calibrate", f"a={rig.files[0]}", f"b={rig.files[0]}").stderr
    assert "exactly those of" not in fastcal("calibrate", *rig.files).stderr


@pytest.mark.parametrize("flag", ["--history", "--state"])
def test_an_output_never_overwrites_an_input(fastcal, rig, tmp_path, flag):
    copy = Path(shutil.copy(rig.files[1], tmp_path))
    (tmp_path / "soft").symlink_to(copy)
    os.link(copy, tmp_path / "hard")
    for output in (copy, tmp_path / "soft", tmp_path / "hard"):
        assert "overwrite" in fastcal("calibrate", rig.files[0], copy, flag, output, status=2).stderr
    assert copy.read_bytes() == rig.files[1].read_bytes()


def test_two_outputs_never_share_a_file(fastcal, rig, tmp_path):
    done = fastcal("calibrate", *rig.files, "--history", "out", "--state", "./out", cwd=tmp_path, status=2)
    assert "two outputs" in done.stderr


def test_failed_writes_are_errors(fastcal, rig):
    assert "/dev/full" in fastcal("calibrate", *rig.files, "--history", "/dev/full", status=2).stderr
    with open("/dev/full", "w") as full:
        assert "standard output" in fastcal("calibrate", *rig.files, stdout=full, status=2).stderr


def test_names_cannot_drive_the_terminal(fastcal, rig):
    for done in (
        fastcal("calibrate", rig.files[0], f"a\x1b[2J={rig.files[1]}", status=None),
        fastcal("calibrate", rig.files[0], "missing\x1b[2J", status=2),
    ):
        assert "\\x1b[2J" in (done.stdout + done.stderr).replace("\\x1B", "\\x1b")
        assert "\x1b" not in done.stdout + done.stderr


def test_progress_shows_on_a_terminal(spawn, tmp_path):
    ours, theirs = os.openpty()
    os.mkfifo(tmp_path / "front.txt")  # Draining it slowly keeps the run alive until the bar is due.
    spawn("simulate", "deployment", "--out", tmp_path, stderr=theirs, env={"TERM": "xterm"})
    os.close(theirs)
    os.set_blocking(ours, False)
    with open(tmp_path / "front.txt", "rb") as poses, open(ours, "rb", buffering=0) as terminal:
        shown = None
        while not shown and poses.read(1 << 16):
            shown = terminal.read(100)
            time.sleep(0.01)
    assert shown.startswith(b"\rsimulating")


def test_check_verdicts(fastcal, simulated, robot):
    def shifted(axis):
        values = [float(word) for word in robot.guess.split()]
        values[axis] += 0.2
        return " ".join(map(str, values))

    assert "within tolerance" in fastcal("check", *robot.files, "--guess", robot.guess).stdout
    assert "Not judged: position along y" in fastcal("check", *robot.files, "--guess", shifted(1)).stdout
    fastcal("check", *robot.files, "--guess", shifted(0), "--max-m", "0.3")

    result = fastcal.json("check", *robot.files, "--guess", shifted(0), status=3)
    check = result["sensors"][0]["check"]
    assert result["verdict"] == check["verdict"] == "outside"
    assert check["translation_m"] == pytest.approx(0.2, abs=0.01)
    assert [round(abs(direction[1])) for direction in check["not_judged"]] == [1]

    assert "undecided" in fastcal("check", *simulated("still").files, "--guess", robot.guess, status=1).stdout
    assert "--guess" in fastcal("check", *robot.files, status=2).stderr
    assert "--max-deg" in fastcal("check", *robot.files, "--guess", robot.guess, "--max-deg", "0", status=2).stderr


def test_inspect(fastcal, simulated, robot, tmp_path):
    lines = robot.files[0].read_text().splitlines(keepends=True)
    (tmp_path / "holed.txt").write_text("".join(lines[:1000] + lines[1200:]))
    inputs = [tmp_path / "holed.txt", simulated("still").files[1]]
    holed, still = fastcal.json("inspect", *inputs)["streams"]
    assert (holed["name"], holed["poses"], holed["gaps"], holed["enough_motion"]) == ("holed", 11800, 1, True)
    assert holed["longest_gap_s"] == pytest.approx(10, abs=0.1)
    assert holed["duration_s"] == pytest.approx(600, abs=11)
    assert (still["rate_hz"], still["enough_motion"]) == (pytest.approx(15, abs=0.1), False)
    assert "Would be held: position along y" in fastcal("inspect", *inputs).stdout
    assert "nobody" in fastcal("inspect", *inputs, "--invert", "nobody", status=2).stderr


def test_a_bag_with_no_topic_lists_its_streams(fastcal, data_dir):
    bag = data_dir / "bags" / "nav2_turtlebot.mcap"
    streams = {stream["input"]: stream for stream in fastcal.json("inspect", bag)["streams"]}
    odometry = streams[f"{bag}:/odom"]
    assert (odometry["world_frame"], odometry["child_frame"], odometry["poses"]) == ("odom", "base_link", 2639)
    assert fastcal.json("inspect", odometry["input"])["streams"] == [odometry]
    assert f"{bag}:/tf:map.odom" in streams
    assert "/amcl_pose (it seems to be a localisation" in fastcal("calibrate", bag, status=2).stderr


def test_simulate_is_seeded_and_records_its_knocks(fastcal, simulated):
    def lines(*flags):
        return fastcal("simulate", "car", "--duration", "5", "--out", "-", *flags).stdout

    assert lines() == lines("--seed", "1") != lines("--seed", "2")
    (change,) = simulated("knock").truth["changes"]
    assert change == pytest.approx({"time": 300, "translation_m": 0.03, "rotation_deg": 2, "moved": "rear"})
    assert "warehouse" in fastcal("simulate", "boat", "--out", "-", status=2).stderr
    assert "--seed" in fastcal("simulate", "car", "--out", "-", "--seed", "-1", status=2).stderr


def test_a_real_recording_with_its_stamps_in_a_file(fastcal, data_dir):
    case = next(case for case in json.loads((data_dir / "cases.json").read_text()) if case["name"] == "kitti-00")
    result = fastcal.json("calibrate", *case["files"], "--times", case["times"], cwd=data_dir)
    _, degrees = errors(result["sensors"][0], {"translation": [0, 0, 0], "quaternion_xyzw": case["expected"][3:]})
    assert degrees <= case["within_deg"]
