"""Real pairs in bulk, by the corpus's own scorer, when the corpus lies beside the public recordings."""

import json
import subprocess
import sys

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


def test_the_corpus_keeps_its_limits(fastcal, data_dir):
    scorer = data_dir.parent / "corpus/score.py"
    if not scorer.exists():
        pytest.skip(f"there is no {scorer}")
    command = [sys.executable, "-B", scorer, fastcal.path, "--json"]
    figures = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert {name: figures[name] for name, least in AT_LEAST.items() if figures[name] < least} == {}
    assert {name: figures[name] for name, most in AT_MOST.items() if figures[name] > most} == {}
