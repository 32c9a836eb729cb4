"""The commands of the README and the recipes, run as they are written."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import cv2
import pytest
from bag_writers import IMU, write_mcap
from conftest import ROOT
from made_board import Arm
from made_camera import BARREL, add_camera, unpacked
from made_rig import TOP, Rig
from robots import URDF, robot_messages, write_arm
from scan_world import in_order

README = (ROOT / "README.md").read_text()


def write_robots(folder):
    (folder / "robots").mkdir()
    for seed, names in {1: ["run", "monday", "robots/amr-07"], 2: ["tuesday", "robots/amr-02"]}.items():
        write_mcap(folder / f"{names[0]}.mcap", robot_messages(seed))
        for name in names[1:]:
            shutil.copy(folder / f"{names[0]}.mcap", folder / f"{name}.mcap")
    (folder / "robot.urdf").write_text(URDF)
    (folder / "robot.xacro").write_text(URDF.replace("& é", "é"))


def write_camera(folder):
    rig = add_camera(Rig(1, 40).wheels().imu("imu", TOP), lens=BARREL)
    messages = in_order(rig.messages)
    write_mcap(folder / "cameras.mcap", [one._replace(topic=one.topic.replace("/compressed", "")) for one in messages])
    rows = [f"{one.stamp_ns},{','.join(map(str, one.pose))}\n" for one in messages if one.type == IMU]
    (folder / "camera_imu.csv").write_text("".join(["t,gx,gy,gz,ax,ay,az\n", *rows]))
    (folder / "camera.yaml").write_text(BARREL.yaml())
    (folder / "frames").mkdir()
    for one in messages:
        if one.topic.startswith("/camera/left/image"):
            cv2.imwrite(folder / "frames" / f"{one.stamp_ns}.png", unpacked(one))


def write_arms(folder):
    Arm(1).write(folder)
    (folder / "robot.csv").rename(folder / "hand.csv")
    (folder / "lens.yaml").rename(folder / "wrist.yaml")
    write_arm(folder / "robot.csv", folder / "board.csv", seed=1, fixed_camera=False)


@pytest.fixture(scope="module")
def robots_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("robots")
    write_robots(folder)
    return folder


@pytest.fixture
def users_folder(fastcal, simulated, robots_folder, tmp_path, page):
    """The files that the page takes its reader to have."""
    shutil.copytree(robots_folder, tmp_path, dirs_exist_ok=True)
    (tmp_path / "build").mkdir()
    (tmp_path / "build/fastcal").symlink_to(fastcal.path)
    if page == "docs/sensors.md":
        for name, file in zip(("camera.txt", "imu.csv"), simulated("imu", "--duration", "200").files, strict=True):
            shutil.copy(file, tmp_path / name)
    if page == "docs/cameras.md":
        write_camera(tmp_path)
    if page == "docs/arms.md":
        write_arms(tmp_path)
    return tmp_path


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.S)


def words(text):
    return re.sub(r"-?\d+(\.\d+)?", "0", text).split()


@pytest.mark.parametrize(
    ("page", "expected"),
    [
        ("README.md", ["should be"]),
        ("docs/cameras.md", ["camera_optical_frame in base_footprint: converged"]),
        ("docs/fleets.md", ["Nothing: within tolerance"]),
        ("docs/driving.md", ["should be"]),
        ("docs/robot.md", ["should be", "OUT OF TOLERANCE", "base_link_to_camera_link"]),
        ("docs/pairs.md", ["front_to_rear"]),
        ("docs/sensors.md", ["antenna in lidar: converged"]),
        ("docs/arms.md", ["base_to_camera", "camera in tool0: converged"]),
        ("docs/live.md", []),
    ],
)
def test_the_recipes_run(fastcal, users_folder, page, expected):
    environment = {**os.environ, "PATH": f"{fastcal.path.parent}:{Path(sys.executable).parent}:{os.environ['PATH']}"}
    printed = ""
    for line in "".join(block for block in blocks(page, "sh") if not block.startswith("make")).splitlines():
        if "--eye-to-hand" in line:
            write_arm(users_folder / "robot.csv", users_folder / "board.csv", seed=1, fixed_camera=True)
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", line], cwd=users_folder, env=environment, text=True, capture_output=True
        )
        finds_a_fault = re.search(" (check|fleet) ", line) and ".json" not in line
        assert done.returncode == (3 if finds_a_fault else 0), f"{line}\n{done.stderr}"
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


def test_the_readmes_python_runs(fastcal, robots_folder):
    (code,) = blocks("README.md", "python")
    environment = {**os.environ, "PYTHONPATH": str(fastcal.path.parent / "python")}
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=robots_folder, env=environment, text=True)
    assert '<joint name="camera_joint"' in printed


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
