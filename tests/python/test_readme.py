"""The commands of the README and the recipes, run as they are written."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest
from bag_writers import write_mcap
from conftest import ROOT
from robots import URDF, robot_messages, write_arm

README = (ROOT / "README.md").read_text()


@pytest.fixture(scope="module")
def users_folder(fastcal, simulated, tmp_path_factory):
    """The files that the recipes take the reader to have."""
    folder = tmp_path_factory.mktemp("recipes")
    (folder / "build").mkdir()
    (folder / "build/fastcal").symlink_to(fastcal.path)
    write_mcap(folder / "run.mcap", robot_messages(1))
    (folder / "robot.urdf").write_text(URDF)
    for name, file in zip(("camera.txt", "imu.csv"), simulated("imu", "--duration", "200").files, strict=True):
        shutil.copy(file, folder / name)
    write_arm(folder / "robot.csv", folder / "board.csv", seed=1, fixed_camera=False)
    return folder


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.S)


def words(text):
    return re.sub(r"-?\d+(\.\d+)?", "0", text).split()


@pytest.mark.parametrize(
    ("page", "expected"),
    [
        (
            "README.md",
            ["base_link_to_camera_link", "should be", "T_cam_imu", "tool0_to_camera", "rear in front: converged"],
        ),
        ("docs/robot.md", ["should be", "OUT OF TOLERANCE", "base_link_to_camera_link"]),
        ("docs/pairs.md", ["front_to_rear"]),
        ("docs/sensors.md", ["antenna in lidar: converged"]),
        ("docs/arms.md", ["base_to_camera"]),
        ("docs/live.md", []),
    ],
)
def test_the_recipes_run(fastcal, users_folder, page, expected):
    environment = {**os.environ, "PATH": f"{fastcal.path.parent}:{os.environ['PATH']}"}
    printed = ""
    for line in "".join(block for block in blocks(page, "sh") if not block.startswith("make")).splitlines():
        if "--eye-to-hand" in line:
            write_arm(users_folder / "robot.csv", users_folder / "board.csv", seed=1, fixed_camera=True)
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", line], cwd=users_folder, env=environment, text=True, capture_output=True
        )
        assert done.returncode == (3 if " check " in line else 0), f"{line}\n{done.stderr}"
        printed += done.stdout
    for text in expected:
        assert text in printed
    # The robot's page shows a public recording. The others' output is that of these commands, but for its digits.
    for shown in blocks(page, "text") if page != "docs/robot.md" else []:
        assert " ".join(words(shown)) in " ".join(words(printed))
    if page == "docs/live.md":
        (change,) = json.loads((users_folder / "updates.jsonl").read_text().splitlines()[-1])["changes"]
        (shown,) = json.loads("{" + blocks(page, "json")[0] + "}")["changes"]
        assert change.pop("moved") == shown.pop("moved")
        assert change == pytest.approx(shown, rel=0.05)


def test_the_readmes_python_runs(fastcal, tmp_path):
    fastcal("simulate", "warehouse", "--out", tmp_path / "run")
    (code,) = blocks("README.md", "python")
    environment = {**os.environ, "PYTHONPATH": str(fastcal.path.parent / "python")}
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment, text=True)
    assert "converged" in printed


def test_the_demo_shows_each_value_beside_its_truth(fastcal, tmp_path):
    shown = subprocess.check_output([ROOT / "scripts/demo", fastcal.path, tmp_path], text=True)
    assert "converged" in shown
    assert len(re.findall(r"truth +-?\d", shown)) >= 6


@pytest.mark.parametrize("page", ["README.md", *(f"docs/{page.name}" for page in sorted((ROOT / "docs").glob("*.md")))])
def test_links_lead_somewhere(page):
    path = ROOT / page
    assert page == "README.md" or f"({page})" in README
    prose = re.sub(r"```.*?```", "", path.read_text(), flags=re.S)
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        linked = path.parent / target if target else path
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
