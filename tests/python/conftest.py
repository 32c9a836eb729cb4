"""Fixtures for the tests of the command: FASTCAL is its path, and FASTCAL_DATA_DIR holds the public recordings."""

import json
import os
import subprocess
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from types import SimpleNamespace

import browser
import pytest

ROOT = Path(__file__).resolve().parents[2]


class Command:
    """Runs the command, and checks its exit status unless `status` is None."""

    def __init__(self, path):
        self.path = path

    def argv(self, *arguments):
        return [str(self.path), *map(str, arguments)]

    def __call__(self, *arguments, status=0, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8", **options}
        if "input" not in options:
            options.setdefault("stdin", subprocess.DEVNULL)
        done = subprocess.run(self.argv(*arguments), timeout=300, check=False, **options)
        assert status in (None, done.returncode), f"exit status {done.returncode}\n{done.stderr}\n{done.stdout}"
        return done

    def json(self, *arguments, **options):
        return json.loads(self(*arguments, "--json", **options).stdout)


@pytest.fixture(scope="session")
def fastcal():
    path = Path(os.environ.get("FASTCAL", ROOT / "build" / "fastcal")).resolve()
    assert path.is_file(), f"{path} is missing: run make, or set FASTCAL"
    return Command(path)


@pytest.fixture(scope="session")
def data_dir():
    path = Path(os.environ.get("FASTCAL_DATA_DIR", ROOT.parent / "shared" / "data")).resolve()
    if not path.is_dir():
        pytest.skip(f"no public recordings in {path}")
    return path


@pytest.fixture(scope="session")
def simulated(fastcal, tmp_path_factory):
    """simulated(scenario, *flags) gives its `files`, the sensor's `truth` and that truth as a `guess`. Read only."""
    runs = {}

    def simulate(*arguments):
        if arguments not in runs:
            folder = tmp_path_factory.mktemp(arguments[0])
            fastcal("simulate", *arguments, "--out", folder)
            truth = json.loads((folder / "truth.json").read_text())
            sensor = truth["sensors"][0]
            runs[arguments] = SimpleNamespace(
                files=[folder / f"{name}.txt" for name in (truth["reference"], sensor["name"])],
                truth=sensor,
                guess=" ".join(map(repr, sensor["translation"] + sensor["quaternion_xyzw"])),
            )
        return runs[arguments]

    return simulate


@pytest.fixture
def spawn(fastcal):
    """Starts the command with pipes, and ends what is still running after the test."""
    processes = []

    def start(*arguments, **options):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        processes.append(subprocess.Popen(fastcal.argv(*arguments), **{**pipes, **options}))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture(params=["default", "processes", "dask"])
def executor(request):
    if request.param == "default":
        yield None
    elif request.param == "processes":
        with ProcessPoolExecutor(2, get_context("spawn")) as pool:
            yield pool
    else:
        from distributed import Client, LocalCluster

        http = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
        cluster = LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=http
        )
        with cluster, Client(cluster) as client:
            yield client.get_executor()


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    path = browser.find()
    if path is None:
        pytest.skip(f"none of {', '.join(browser.NAMES)} is on PATH")
    opened = browser.Browser(path, tmp_path_factory.mktemp("profile"))
    try:
        opened.start()
        yield opened
    finally:
        opened.close()
