"""The Python package on recordings: it must agree with the command, in every form of input."""

import ast
import dataclasses
import json
import os
import pickle
import re
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import fastcal as fc
import numpy as np
import pytest
from conftest import ROOT
from scipy.spatial.transform import Rotation

PACKAGE = Path(fc.__file__).parent


@pytest.fixture(scope="module")
def run(simulated):
    return simulated("handheld", "--duration", "60")


@pytest.fixture(scope="module")
def result(run):
    return fc.calibrate(*run.files)


def python(*arguments, path=PACKAGE.parent, **options):
    environment = {**os.environ, "PYTHONPATH": str(path)}
    return subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, text=True, **options)


def matrices(rows):
    T = np.tile(np.eye(4), (len(rows), 1, 1))
    T[:, :3, :3], T[:, :3, 3] = Rotation.from_quat(rows[:, 3:]).as_matrix(), rows[:, :3]
    return T


def assert_same_as_json(result, printed):
    """Every field of the command's, to the last bit."""
    assert (result.reference, result.warnings) == (printed["reference"], printed["warnings"])
    for sensor, expected in zip(result.sensors, printed["sensors"], strict=True):
        fields = dataclasses.asdict(sensor)
        assert json.loads(json.dumps(fields, default=np.ndarray.tolist)) == expected
    assert json.loads(result.to_json()) == printed


@pytest.mark.parametrize("online", [False, True])
def test_same_numbers_as_the_command_on_kitti(fastcal, data_dir, online):
    files = [data_dir / "kitti-lidar-camera" / name for name in ("lidar.csv", "camera.txt")]
    result = fc.calibrate(*files, online=online)
    assert result.sensors[0].is_trustworthy
    assert_same_as_json(result, fastcal.json("calibrate", *files, *["--online"] * online))


@pytest.mark.parametrize(
    ("keywords", "flags"),
    [
        ({"guess": {"rear": [1, 2, 3, 0, 0, 3]}, "scale": 1}, ["--guess", "rear=1 2 3 0 0 3", "--scale", "1"]),
        ({"time_offset": 0.01, "memory_s": 50, "online": True}, ["--time-offset=0.01", "--memory=50", "--online"]),
        ({"preset": "paper", "scale": "auto"}, ["--preset", "paper"]),
        ({"options": fc.Options(admission="greedy"), "online": True}, ["--admission", "greedy", "--online"]),
        ({"invert": "rear", "columns": "t y x z qx qy qz qw"}, ["--invert=rear", "--columns=t y x z qx qy qz qw"]),
    ],
)
def test_keywords_do_what_flags_do(fastcal, simulated, keywords, flags):
    files = simulated("knock", "--duration", "240").files
    assert_same_as_json(fc.calibrate(*files, **keywords), fastcal.json("calibrate", *files, *flags, status=None))


def test_config_times_state_and_history(run, result, tmp_path):
    table = np.loadtxt(run.files[1])
    np.savetxt(tmp_path / "poses.txt", table[:, 1:])
    np.savetxt(tmp_path / "times.txt", table[:, 0], fmt="%.9f")
    (tmp_path / "rig.yaml").write_text("reference: imu\nsensors: [{name: camera, scale: 1}]\n")
    files = {"config": tmp_path / "rig.yaml", "state": tmp_path / "state", "history": tmp_path / "history"}
    inputs = fc.read_poses(run.files[0]), f"camera={tmp_path / 'poses.txt'}"
    camera = fc.calibrate(*inputs, names=["imu", None], times={"camera": tmp_path / "times.txt"}, **files).sensors[0]
    assert camera.scale == 1
    assert camera.translation == pytest.approx(result.sensors[0].translation, abs=0.003)
    assert json.loads(files["history"].read_text().splitlines()[-1])["name"] == "camera"
    assert files["state"].stat().st_size > 0


def test_every_form_of_array_gives_the_files_answer(run, result):
    names = ["imu", "camera"]
    pairs = [fc.read_poses(file) for file in run.files]
    tables = [np.loadtxt(file) for file in run.files]
    forms = [
        pairs,
        [pairs[0], run.files[1]],
        [run.files[0], pairs[1]],
        tables,
        [table.tolist() for table in tables],
        [np.asfortranarray(table) for table in tables],
        [(stamps / 1e9, matrices(rows)) for stamps, rows in pairs],
        [(stamps.astype("datetime64[ns]"), rows) for stamps, rows in pairs],
    ]
    for inputs in forms:
        camera = fc.calibrate(*inputs, names=names).sensors[0]
        assert camera.T_reference_sensor == pytest.approx(result.sensors[0].T_reference_sensor, abs=1e-6)
    truth = np.array([run.truth["translation"] + run.truth["quaternion_xyzw"]])
    assert camera.T_reference_sensor == pytest.approx(matrices(truth)[0], abs=0.01)
    assert [sensor.name for sensor in fc.calibrate(*pairs, pairs[1]).sensors] == ["sensor", "sensor_2"]


def test_stamps_keep_their_precision(run):
    """At a Unix time, a float has steps of 238 ns, and multiplying it by 1e9 would round it again."""
    pairs = [fc.read_poses(file) for file in run.files]

    def state(convert):
        calibrator = fc.Calibrator("imu")
        calibrator.add_sensor("camera")
        seconds = [1.7e9 + (stamps - pairs[0][0][0]) / 1e9 for stamps, _ in pairs]
        calibrator.add_poses({n: (convert(t), p[1]) for n, t, p in zip(("imu", "camera"), seconds, pairs, strict=True)})
        return calibrator.save()

    def exact(seconds):
        return np.array([int(f"{t:.9f}".replace(".", "")) for t in seconds])

    assert state(lambda seconds: seconds) == state(exact) != state(lambda seconds: exact(seconds) + 1)


def test_gaps_survive_arrays(run, tmp_path):
    table = np.loadtxt(run.files[1])
    table[100:103, 1:] = np.nan
    np.savetxt(tmp_path / "lost.txt", table)
    with pytest.warns(UserWarning, match="3 poses missing"):
        assert np.isnan(fc.read_poses(tmp_path / "lost.txt")[1]).all(axis=1).nonzero()[0].tolist() == [100]
    table[100, 0] = np.nan
    for lost in (table, np.ma.masked_equal(np.nan_to_num(table, nan=-7), -7)):
        assert re.search("sensor: 3 poses missing.*row 101", fc.calibrate(run.files[0], lost).warnings[0])


STAMPS = np.arange(5.0)
ROWS = np.tile([0.0, 0, 0, 0, 0, 0, 1], (5, 1))


@pytest.mark.parametrize(
    ("sensor", "keywords", "error", "cause"),
    [
        ("absent.txt", {}, fc.Error, "absent.txt"),
        (os.fsdecode(b"\xff.txt"), {}, fc.Error, r"\\x[fF]{2}\.txt"),
        ("a\0b", {}, ValueError, "null"),
        (ROWS, {}, fc.Error, r"shape \(5, 7\)"),
        (np.empty((0, 8)), {}, fc.Error, "no usable pose"),
        ({"a": 1}, {}, TypeError, "array of numbers"),
        ((STAMPS[:4], ROWS), {}, fc.Error, r"shape \(4,\)"),
        ((STAMPS.astype(int), ROWS), {}, fc.Error, "integer stamps are nanoseconds"),
        ((STAMPS + 1.7e18, ROWS), {}, fc.Error, "row 1: .*floats are seconds"),
        ((STAMPS * np.nan, ROWS), {}, fc.Error, "not finite"),
        (np.c_[STAMPS + 1.7e9, ROWS].astype(np.float32), {}, fc.Error, "float32.*128 s"),
        ((STAMPS, matrices(ROWS + 1).transpose(0, 2, 1)), {}, fc.Error, "last row"),
        ((STAMPS, matrices(ROWS) * [1, 1, -1, 1]), {}, fc.Error, "not a rotation"),
        ((STAMPS, ROWS), {"names": [None, "imu"]}, fc.Error, "two inputs are named 'imu'"),
        ((STAMPS, ROWS), {"names": ["a"]}, fc.Error, "one for each input"),
        ((STAMPS, ROWS), {"guess": [1, 2, 3]}, fc.Error, "guess has shape"),
        ((STAMPS, ROWS), {"guess": {"rear": np.eye(4)}}, fc.Error, "nothing is named 'rear'"),
        ((STAMPS, ROWS), {"scale": "big"}, TypeError, "scale must be a number"),
        ((STAMPS, ROWS), {"gues": 1}, TypeError, "no keyword 'gues'"),
        ((STAMPS, ROWS), {"preset": "paper", "options": fc.Options()}, fc.Error, "not both"),
    ],
)
def test_bad_input_is_named(run, sensor, keywords, error, cause):
    with pytest.raises(error, match=cause):
        fc.calibrate(run.files[0], sensor, **keywords)


def test_check(fastcal, run):
    right = np.array(run.guess.split(), float)
    assert fc.check(*run.files, guess=right)
    wrong = right + np.eye(7)[0] * 0.1
    answer = fc.check(*run.files, guess=wrong)
    assert not answer
    printed = fastcal.json("check", *run.files, "--guess", " ".join(map(str, wrong)), status=3)
    assert answer.verdict == printed["verdict"] == "outside"
    assert answer.sensors[0].translation_m == pytest.approx(printed["sensors"][0]["check"]["translation_m"])
    assert (printed["max_m"], printed["max_deg"]) == (fc._results.MAX_M, fc._results.MAX_DEG)
    assert fc.check(*run.files, guess=wrong, max_m=0.2).verdict == "within"
    assert pickle.loads(pickle.dumps(answer)) == answer
    with pytest.raises(fc.Error, match="no calibration to check"):
        fc.check(*run.files)


def test_exports_and_text(fastcal, run, result, simulated):
    for form in ("ros2", "ros1", "urdf", "kalibr", "kitti"):
        assert result.export(form) == fastcal("calibrate", *run.files, "--export", form).stdout
    assert str(result).startswith(fastcal("calibrate", *run.files).stdout.rstrip())
    assert "Estimate(name='camera', status='converged', translation=[" in repr(result)
    with pytest.warns(UserWarning, match="position along y was not estimated"):
        fc.calibrate(*simulated("warehouse", "--duration", "120").files).export("kitti")
    with pytest.raises(fc.Error, match="insufficient_motion"):
        fc.calibrate(*simulated("still").files).export("urdf")


def test_options():
    options = fc.Options(window_size=np.int64(12), max_delay_s=2, admission="greedy")
    assert repr(options) == "Options(window_size=12, admission='greedy', max_delay_s=2.0)"
    assert pickle.loads(pickle.dumps(options)) == options != fc.Options()
    assert not fc.Options.paper().robust
    with pytest.raises(fc.Error, match="window_size is 1"):
        options.window_size = 1
    assert options.window_size == 12
    for values in ({"windowsize": 3}, {"window_size": 2.5}, {"window_size": True}, {"robust": "no"}):
        with pytest.raises(TypeError, match=next(iter(values))):
            fc.Options(**values)


def test_the_stub_matches_the_module():
    def declared(body):
        names = {n.target.id if isinstance(n, ast.AnnAssign) else getattr(n, "name", "_") for n in body}
        return {name for name in names if name[0] != "_"}

    def present(holder):
        return {name for name in vars(holder) if name[0] != "_"}

    stub = ast.parse((PACKAGE / "_core.pyi").read_text()).body
    assert declared(stub) == present(fc._core)
    for node in stub:
        if isinstance(node, ast.ClassDef):
            assert declared(node.body) == present(getattr(fc._core, node.name))


def test_one_bad_job_does_not_sink_the_fleet(run, executor):
    arrays = fc.Job(*map(fc.read_poses, run.files), names=["a", "b"], scale=1)
    common = {"options": fc.Options(window_size=12), "scale": 1.001}
    jobs = [run.files, [run.files[0], "absent.txt"], arrays, "no job", [lambda: 0, 1]]
    outcomes = fc.calibrate_many(iter(jobs), executor, **common)
    assert outcomes[0] == fc.calibrate(*run.files, **common)
    assert isinstance(outcomes[1], fc.Error)
    assert "absent.txt" in str(outcomes[1])
    assert (outcomes[2].reference, outcomes[2].sensors[0].scale) == ("a", 1)
    assert isinstance(outcomes[3], TypeError)
    assert isinstance(outcomes[4], Exception)


def test_a_fleet_reads_a_file_again_that_has_changed(run, executor, tmp_path):
    lines = run.files[1].read_text().splitlines(keepends=True)
    file = tmp_path / "camera.txt"
    for count in range(400, 800, 50):
        file.write_text("".join(lines[:count]))
        assert fc.calibrate_many([[run.files[0], file]], executor) == [fc.calibrate(run.files[0], file)]


def test_a_fleet_cannot_share_a_state(run, tmp_path):
    with pytest.raises(fc.Error, match="share"):
        fc.calibrate_many([run.files], state=tmp_path / "state")


def test_other_threads_run_meanwhile(run, result, tmp_path):
    """The input is a pipe that only another Python thread fills."""
    os.mkfifo(pipe := tmp_path / "camera.txt")
    with ThreadPoolExecutor(1) as thread:
        future = thread.submit(fc.calibrate, run.files[0], pipe)
        with pipe.open("w") as writer:
            writer.writelines(run.files[1].read_text().splitlines(keepends=True))
        assert future.result().sensors == result.sensors


def test_ctrl_c_stops_a_calibration(run):
    """The input does not end until the process stops reading it."""
    code = f"import fastcal; fastcal.calibrate('/dev/stdin', {str(run.files[1])!r}, online=True)"
    environment = {**os.environ, "PYTHONPATH": str(PACKAGE.parent)}
    with subprocess.Popen(
        [sys.executable, "-c", code],
        env=environment,
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        bufsize=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:

        def feed():
            for block in range(5000):
                process.stdin.write(b"".join(b"%d.%03d 0 0 0 0 0 0 1\n" % (block, ms) for ms in range(1000)))
                if block == 100:
                    process.send_signal(signal.SIGINT)

        with pytest.raises(BrokenPipeError):
            feed()
        assert b"KeyboardInterrupt" in process.stderr.read()


def test_the_package_holds_the_same_command(fastcal, run):
    assert python("-m", "fastcal", "calibrate", *run.files).stdout == fastcal("calibrate", *run.files).stdout
    assert python("-m", "fastcal", "--version").stdout == f"fastcal {fc.__version__}\n"
    assert python("-m", "fastcal", "calibrate").returncode == 2


def test_a_missing_system_library_is_named(tmp_path):
    """A copy of the module asks for a version of libzstd that does not exist."""
    (module,) = shutil.copytree(PACKAGE, tmp_path / "fastcal").glob("_core*.so")
    module.write_bytes(module.read_bytes().replace(b"libzstd.so.1", b"libzstd.so.X"))
    assert "apt-get install libzstd-dev" in python("-c", "import fastcal", path=tmp_path).stderr


def test_the_manual_runs(tmp_path):
    page = (ROOT / "docs/python.md").read_text()
    (simulate,) = re.findall(r"^fastcal (simulate .*)", page, re.M)
    python("-m", "fastcal", *simulate.split(), cwd=tmp_path, check=True)
    blocks = re.findall(r"```python\n(.*?)```", page, re.S)
    assert len(blocks) >= 4
    for block in blocks:
        (tmp_path / "block.py").write_text(block)
        done = python("block.py", cwd=tmp_path, timeout=120)
        assert done.returncode == 0, f"{block}\n{done.stderr}"
