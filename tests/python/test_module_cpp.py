"""The C++ package, installed from the existing build. scripts/test-packages does the builds from scratch."""

import json
import re
import subprocess

import pytest
from conftest import ROOT

MANUAL = (ROOT / "docs/cpp.md").read_text()
FIND_PACKAGE, FETCH_CONTENT = re.findall(r"```cmake\n(.*?)```", MANUAL, re.S)


@pytest.fixture(scope="module")
def prefix(fastcal, tmp_path_factory):
    """Installed in one place and moved to another."""
    folder = tmp_path_factory.mktemp("installed")
    subprocess.run(["cmake", "--install", fastcal.path.parent, "--prefix", folder / "first"], check=True)
    return (folder / "first").rename(folder / "prefix")


@pytest.fixture
def configure(prefix, tmp_path):
    def run(text, *flags):
        (tmp_path / "CMakeLists.txt").write_text(text)
        (tmp_path / "main.cpp").write_text(re.search(r"```cpp\n(.*?)```", MANUAL, re.S)[1])
        command = [
            "cmake",
            "-S",
            tmp_path,
            "-B",
            tmp_path / "build",
            "-GNinja",
            f"-DCMAKE_PREFIX_PATH={prefix}",
            *flags,
        ]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        return done.returncode, " ".join(done.stderr.split())

    return run


def test_the_manuals_project_runs_without_what_only_io_needs(configure, tmp_path):
    assert configure(FIND_PACKAGE, "-DFASTCAL_zstd_LIBRARY=OFF") == (0, "")
    subprocess.run(["cmake", "--build", tmp_path / "build"], check=True)
    assert "converged" in subprocess.check_output([tmp_path / "build/robot"], text=True)
    assert (tmp_path / "main.cpp").read_text() == (ROOT / "examples/online.cpp").read_text()


def test_embedding_leaks_no_flags(configure, tmp_path):
    assert configure(FETCH_CONTENT, f"-DFASTCAL_FOLDER={ROOT}", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON") == (0, "")
    commands = json.loads((tmp_path / "build/compile_commands.json").read_text())
    (command,) = (entry["command"] for entry in commands if entry["file"] == str(tmp_path / "main.cpp"))
    flags = {word for word in command.split() if word[0] == "-" and not word.startswith("-std=")}
    assert flags == {f"-I{ROOT}/include", "-isystem", "-o", "-c"}
    assert not (tmp_path / "build/CPackConfig.cmake").exists()


@pytest.mark.parametrize(
    ("edit", "flag", "cause"),
    [
        (("", ""), "-DCMAKE_DISABLE_FIND_PACKAGE_Eigen3=ON", "apt-get install libeigen3-dev"),
        (("REQUIRED", "REQUIRED COMPONENTS io"), "-DFASTCAL_expat_LIBRARY=OFF", "apt-get install libexpat1-dev"),
        (("fastcal::fastcal", "fastcal::io"), "-DFASTCAL_zstd_LIBRARY=OFF", "needs_the_Debian_packages_libzstd-dev"),
    ],
)
def test_a_missing_library_is_named(configure, edit, flag, cause):
    status, message = configure(FIND_PACKAGE.replace(*edit), flag)
    assert status != 0
    assert cause in message


def test_only_what_is_public_is_installed(prefix):
    headers = {path.relative_to(prefix) for path in prefix.rglob("*.hpp")}
    assert headers == {path.relative_to(ROOT) for path in ROOT.glob("include/fastcal/*.hpp")}
    assert {path.name for path in prefix.rglob("*.a")} == {"libfastcal.a", "libfastcal_io.a"}
    assert not any("/usr/lib" in path.read_text() for path in prefix.rglob("fastcal-*.cmake"))
    subprocess.run([prefix / "bin/fastcal", "--version"], check=True)


def test_the_recording_example_agrees_with_the_command(fastcal, simulated):
    files = simulated("handheld", "--duration", "60").files
    printed = json.loads(subprocess.check_output([fastcal.path.parent / "examples/example_recording", *files]))
    expected = fastcal.json("calibrate", *files)
    assert printed["sensors"][0]["translation"] == pytest.approx(expected["sensors"][0]["translation"], abs=1e-6)
