"""`fastcal simulate robot`, the demo that calibrates it, and the examples that do the same."""

import json
import os
import re
import subprocess
import sys

import numpy as np
import pytest
from conftest import ROOT
from made_rig import difference
from mcap.reader import make_reader
from poses import pose_of
from rosbags.typesys import Stores, get_types_from_msg, get_typestore


@pytest.fixture(scope="module")
def demo(fastcal, tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    return folder, subprocess.check_output([ROOT / "scripts/demo", fastcal.path, folder], text=True)


def test_the_demo_moves_each_joint_towards_its_truth(demo):
    folder, shown = demo
    was, corrected, truth = (
        np.array([re.findall(r"-?\d+\.\d+", line) for line in shown.splitlines() if line.startswith(mark)], float)
        for mark in ("- ", "+ ", "truth ")
    )
    assert len(truth) == 5
    before, after = (abs((one - truth + np.pi) % (2 * np.pi) - np.pi) for one in (was, corrected))
    assert np.all(after < [0.01] * 3 + [np.radians(0.5)] * 3)
    assert np.all(after.reshape(-1, 3).max(axis=1) < 0.5 * before.reshape(-1, 3).max(axis=1))
    assert (folder / "report.html").stat().st_size > 0


def test_the_result_is_that_of_truth_json(fastcal, demo):
    truths = {one["name"]: one for one in json.loads((demo[0] / "truth.json").read_text())["sensors"]}
    result = fastcal.json("calibrate", demo[0] / "robot.mcap")
    assert result["warnings"] == []
    assert sorted(one["name"] for one in result["sensors"]) == sorted(truths)
    for sensor in result["sensors"]:
        truth = truths[sensor["name"]]
        assert sensor["status"] == "converged"
        held, error = np.reshape(sensor["held"], (-1, 6)), difference(pose_of(sensor), pose_of(truth))
        assert np.all(abs(error - held.T @ held @ error) < 4 * np.sqrt(np.diag(sensor["covariance"])) + 1e-6)
        assert sensor["time_offset"] == pytest.approx(truth["time_offset"], abs=0.005)


def test_other_tools_read_the_bag_by_its_index_and_by_its_own_definitions(fastcal, tmp_path):
    fastcal("simulate", "robot", "--duration", 2, "--out", tmp_path)
    standard, counts = get_typestore(Stores.ROS2_JAZZY), {}
    with (tmp_path / "robot.mcap").open("rb") as file:
        reader = make_reader(file)
        for schema, channel, message in reader.iter_messages():
            counts[channel.id] = counts.get(channel.id, 0) + 1
            decoded = standard.deserialize_cdr(message.data, schema.name)
            assert bytes(standard.serialize_cdr(decoded, schema.name)) == message.data
        summary = reader.get_summary()
    assert len(summary.chunk_indexes) > 1
    assert (len(counts), summary.statistics.channel_message_counts) == (13, counts)
    for schema in summary.schemas.values():
        own = get_typestore(Stores.EMPTY)
        own.register(get_types_from_msg(schema.data.decode(), schema.name))
        assert own.hash_rihs01(schema.name) == standard.hash_rihs01(schema.name)


def test_a_seed_gives_one_bag(fastcal, tmp_path):
    bags = []
    for number, seed in enumerate((1, 1, 2)):
        fastcal("simulate", "robot", "--duration", 0.5, "--seed", seed, "--out", tmp_path / str(number))
        bags.append((tmp_path / str(number) / "robot.mcap").read_bytes())
    assert bags[0] == bags[1] != bags[2]


@pytest.mark.parametrize(
    ("flags", "cause"), [(["--out", "-"], "a folder"), (["--noise", 2], "--noise"), (["--duration", 1e5], "an hour")]
)
def test_what_the_robot_does_not_take_is_refused(fastcal, tmp_path, flags, cause):
    out = [] if "--out" in flags else ["--out", tmp_path / "robot"]
    assert cause in fastcal("simulate", "robot", *out, *flags, status=2).stderr
    assert not (tmp_path / "robot").exists()


@pytest.mark.parametrize("language", ["C++", "Python"])
def test_the_examples_give_the_commands_joints(fastcal, demo, language):
    build, inputs = fastcal.path.parent, [demo[0] / "robot.mcap", demo[0] / "robot.urdf"]
    program = [build / "examples/example_robot"] if language == "C++" else [sys.executable, ROOT / "examples/robot.py"]
    environment = {**os.environ, "PYTHONPATH": str(build / "python")}
    printed = subprocess.check_output([*program, *inputs], env=environment, text=True)
    joints = fastcal("calibrate", inputs[0], "--urdf", inputs[1], "--export", "urdf").stdout
    assert joints.count("<joint ") == 5
    assert printed.endswith(joints)


def test_a_chain_of_cameras_speaks_of_its_own_entries(fastcal, demo):
    done = fastcal("calibrate", demo[0] / "robot.mcap", "--export", "kalibr")
    assert len(set(re.findall("name: (.*)", done.stdout))) == 4
    assert "exported as guessed" in done.stderr
    assert not re.search("laser.*exported as guessed", done.stderr)
    held = re.findall("not estimated: (.*)", done.stdout)
    assert len(held) == 4
    assert all(re.match(r"-?0\.9\d ty", one) for one in held)  # The height, in an optical frame that looks down.


def test_an_offset_that_only_settled_is_no_drift(fastcal, tmp_path):
    fastcal("simulate", "robot", "--seed", 2, "--duration", 40, "--out", tmp_path)
    assert fastcal.json("calibrate", tmp_path / "robot.mcap")["warnings"] == []


def test_a_fleet_says_that_a_bag_is_cut_off(fastcal, demo, tmp_path):
    whole = (demo[0] / "robot.mcap").read_bytes()
    (tmp_path / "cut.mcap").write_bytes(whole[: 9 * len(whole) // 10])
    assert re.search(
        "within .* cut off", fastcal("fleet", tmp_path / "cut.mcap", "--urdf", demo[0] / "true.urdf").stdout
    )
