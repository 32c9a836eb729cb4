"""The live command, and saved state across stops, signals and kills."""

import json
import random
import select
import signal
import subprocess
import time
from pathlib import Path

import pytest

PATIENCE_S = 60  # Only a failing test waits this long.


@pytest.fixture(scope="module")
def lines(fastcal):
    return fastcal("simulate", "knock", "--out", "-").stdout.splitlines(keepends=True)


@pytest.fixture
def state(tmp_path):
    return tmp_path / "rig.state"


def updates(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.001)


def read_line(pipe):
    assert select.select([pipe], [], [], PATIENCE_S)[0]
    return pipe.readline().decode()


def feed_and_wait(process, lines):
    """The warning about a last, bad line shows that all before it was taken in."""
    process.stdin.write("".join([*lines, "bad\n"]).encode())
    process.stdin.flush()
    assert f"line {len(lines) + 1} skipped" in read_line(process.stderr)


def test_updates_report_the_knock(fastcal, lines):
    last = updates(fastcal("stream", input="".join(lines)))[-1]
    assert last["name"] == "rear"
    assert [change["time"] for change in last["changes"]] == [pytest.approx(300, abs=15)]


@pytest.mark.parametrize("names", [["rear"], ["rear", "front"], ["front", "--reference", "rear"]])
def test_the_reference_can_be_chosen(fastcal, lines, names):
    assert {update["name"] for update in updates(fastcal("stream", *names, input="".join(lines[:4000])))} == {"front"}


def test_bad_lines_are_reported_and_skipped(fastcal, lines):
    bad = ["rear 1 2\n", "x" * 300_000 + "\n", "\x00\x1b[2J\n", "side 1 0 0 0 0 0 0 1\n", "rear soon 0 0 0 0 0 0 1\n"]
    good = lines[:4000]
    done = fastcal("stream", "front", "rear", input="".join([*good[:100], *bad, "\n", "# note\n", *good[100:]]))
    assert done.stdout == fastcal("stream", "front", "rear", input="".join(good)).stdout != ""
    assert [line.split()[3] for line in done.stderr.splitlines()] == ["101", "102", "103", "104", "105"]
    assert "\x1b" not in done.stderr


def test_no_estimate_and_bad_usage(fastcal, lines):
    assert "two sensors" in fastcal("stream", status=1).stderr
    assert "'side'" in fastcal("stream", "front", "side", input=lines[0], status=1).stderr
    assert "side" in fastcal("stream", "front", "rear", "--scale", "side=2", status=2).stderr
    assert "reference" in fastcal("stream", "--scale", "front=2", input=lines[0], status=2).stderr


def test_an_update_is_flushed_while_the_input_stays_open(fastcal, spawn, lines):
    first = updates(fastcal("stream", input="".join(lines[:4000])))[0]
    process = spawn("stream")
    feed_and_wait(process, [line for line in lines[:4000] if float(line.split()[1]) < first["time"] + 10])
    assert json.loads(read_line(process.stdout)) == first


@pytest.mark.parametrize("cut", [1, 777, 10_600, 15_000])
def test_stopping_and_resuming_equals_running_through(fastcal, lines, state, cut):
    before = fastcal("stream", "--state", state, input="".join(lines[:cut]), status=None).stdout
    after = fastcal("stream", "--state", state, input="".join(lines[cut:])).stdout
    assert before + after == fastcal("stream", input="".join(lines)).stdout


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_saves_while_waiting_for_input(fastcal, spawn, lines, state, tmp_path, stop):
    process = spawn("stream", "--state", state, stdout=subprocess.DEVNULL)
    feed_and_wait(process, lines[:4000])
    process.send_signal(stop)
    assert process.wait(PATIENCE_S) == 0
    fastcal("stream", "--state", tmp_path / "expected", input="".join(lines[:4000]))
    assert state.read_bytes() == (tmp_path / "expected").read_bytes()


def test_the_state_is_saved_periodically_while_waiting_for_input(spawn, lines, state):
    process = spawn("stream", "--state", state, "--save-every", "0.3", stdout=subprocess.DEVNULL)
    feed_and_wait(process, lines[:100])
    wait_until(state.exists)
    assert process.poll() is None


def test_a_closed_output_is_an_error_that_loses_nothing(spawn, lines, state):
    process = spawn("stream", "--state", state)
    process.stdout.close()
    _, errors = process.communicate("".join(lines).encode(), PATIENCE_S)
    assert (process.returncode, state.exists()) == (2, True)
    assert b"standard output" in errors


def test_a_signal_saves_a_recording_part_way(fastcal, spawn, simulated, state, tmp_path):
    files = simulated("warehouse", "--duration", "3600").files
    process = spawn("calibrate", *files, "--online", "--state", state, "--history", "/dev/stdout")
    read_line(process.stdout)  # The history overfills the pipe, so the run cannot have finished.
    process.terminate()
    output, _ = process.communicate(timeout=PATIENCE_S)
    assert process.returncode == -signal.SIGTERM
    assert b"rear in front" not in output
    fastcal("stream", "--state", state)


def test_a_recording_hands_its_state_on(fastcal, simulated, state):
    learned = fastcal.json("calibrate", *simulated("warehouse").files, "--online", "--state", state)["sensors"][0]
    resumed = fastcal.json("calibrate", *simulated("still").files, "--online", "--state", state)["sensors"][0]
    assert resumed["status"] == learned["status"]
    assert resumed["translation"] == pytest.approx(learned["translation"], abs=1e-3)


@pytest.mark.parametrize("harm", ["flipped", "cut", "empty", "text", "foreign"])
def test_a_bad_state_is_refused_and_untouched(fastcal, simulated, lines, state, harm):
    fastcal("stream", "--state", state, input="".join(lines[:4000]).replace("rear", "side"))
    whole = state.read_bytes()
    flipped = whole[:-99] + bytes([whole[-99] ^ 1]) + whole[-98:]
    harmed = {"flipped": flipped, "cut": whole[:-9], "empty": b"", "text": b"my notes\n", "foreign": whole}[harm]
    state.write_bytes(harmed)
    names = ["front", "rear"] if harm == "foreign" else []
    for command in (["stream", *names], ["calibrate", *simulated("warehouse").files]):
        done = fastcal(*command, "--state", state, input="".join(lines[:4000]), status=2)
        assert f"refusing the state file {state}" in done.stderr
        assert (done.stdout, state.read_bytes() == harmed) == ("", True)


def test_the_state_loads_after_each_of_100_kills(fastcal, spawn, lines, state):
    fastcal("stream", "--state", state, input="".join(lines[:4000]))
    moments = random.Random(1)
    for kill in range(100):
        source = spawn("simulate", "deployment", "--out", "-", "--seed", kill)
        before = state.stat().st_mtime_ns
        process = spawn("stream", "--state", state, "--save-every", "0", stdin=source.stdout, stdout=subprocess.DEVNULL)
        wait_until(lambda before=before: state.stat().st_mtime_ns != before)  # From here on it saves without pause.
        time.sleep(moments.uniform(0, 0.02))
        process.kill()
        source.kill()
        process.communicate()
        source.communicate()
        assert process.returncode == -signal.SIGKILL
        assert fastcal("stream", "--state", state, status=None).returncode in (0, 1)
        assert len(list(state.parent.iterdir())) <= 2

    fastcal("stream", "--state", state, input=lines[0], status=None)
    assert list(state.parent.iterdir()) == [state]


def test_a_state_of_format_1_opens_whole(fastcal, lines, state):
    """The fixture is the state after the first 1,200 lines of `simulate knock`. It must never be regenerated."""
    stored = Path(__file__).with_name("format-1.state").read_bytes()
    assert stored[:16] == b"FASTCAL\n" + (1).to_bytes(8, "little")
    state.write_bytes(stored)
    resumed = updates(fastcal("stream", "--state", state, input="".join(lines[1200:1500])))
    # Nine seconds alone would leave it converging, and far less certain.
    assert resumed[0]["status"] == "converged"
    assert resumed[0]["translation"] == pytest.approx([0.13, 0.0, -1.0], abs=0.02)
