"""Real pairs in bulk, by the corpus's own scorer, when the corpus lies beside the public recordings."""

import json
import subprocess
import sys

import fastcal as module
import numpy as np
import pytest

AT_LEAST = {
    "refined right": 72,
    "online right": 68,
    "turned: outside": 105,
    "repeat within 3 sigma": 0.97,
    "repeat median": 0.45,
}
AT_MOST = {
    "refined wrong": 4,
    "online wrong": 5,
    "refined gross": 1,
    "online gross": 1,
    "refined false change": 1,
    "online false change": 1,
    "false creep": 0,
    "false outside": 4,
    "turned: within": 0,
    "error": 0,
}


@pytest.fixture
def corpus(data_dir):
    folder = data_dir.parent / "corpus"
    if not (folder / "pairs.json").exists():
        pytest.skip(f"there is no corpus in {folder}")
    return folder


def score(fastcal, corpus, pairs):
    command = [sys.executable, "-B", corpus / "score.py", fastcal.path, corpus / pairs, "--json"]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def test_the_corpus_keeps_its_limits(fastcal, corpus):
    figures = score(fastcal, corpus, "pairs.json")
    assert {name: figures[name] for name, least in AT_LEAST.items() if figures[name] < least} == {}
    assert {name: figures[name] for name, most in AT_MOST.items() if figures[name] > most} == {}


def test_the_hard_pairs_give_no_gross_answer_and_seldom_a_change(fastcal, corpus):
    figures = score(fastcal, corpus, "failing.json")
    assert figures["refined gross"] == figures["online gross"] == figures["false creep"] == 0
    assert max(figures["refined false change"], figures["online false change"]) <= 1


@pytest.mark.parametrize("mode", [(), ("--online",)])
def test_a_monocular_camera_that_wanders_on_a_car_is_no_change(fastcal, data_dir, mode):
    files = [data_dir / f"car/run2_{name}.txt" for name in ("ins", "lidar", "mono")]
    assert [sensor["changes"] for sensor in fastcal.json("calibrate", *files, *mode)["sensors"]] == [[], []]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_clocks_far_apart_do_not_favour_a_wrong_reading(fastcal, corpus, tmp_path):
    pairs = [one for one in json.loads((corpus / "pairs.json").read_text()) if one["name"].startswith("loris")]
    for number, pair in enumerate(pairs):
        stamps, rows = module.read_poses(corpus / pair["files"][1])
        np.savetxt(tmp_path / f"{number}.txt", np.c_[stamps / 1e9 + 18, rows], "%.6f", header="t x y z qx qy qz qw")
        pair["files"] = [str(corpus / pair["files"][0]), f"{number}.txt"]
    (tmp_path / "pairs.json").write_text(json.dumps(pairs))
    figures = score(fastcal, corpus, tmp_path / "pairs.json")
    assert figures["refined right"] > 0
    assert figures["refined gross"] == figures["false outside"] == 0
