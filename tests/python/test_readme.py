"""The README's commands, run as they are written."""

import os
import re
import subprocess
import sys

import pytest
from conftest import ROOT

README = (ROOT / "README.md").read_text()


def test_its_commands_and_code_run(fastcal, tmp_path):
    (tmp_path / "build").mkdir()
    (tmp_path / "build/fastcal").symlink_to(fastcal.path)
    _, *shell_blocks = re.findall(r"```sh\n(.*?)```", README, re.S)
    assert shell_blocks
    for block in shell_blocks:
        subprocess.run(["bash", "-euo", "pipefail", "-c", block], cwd=tmp_path, check=True, capture_output=True)
    assert "<title>" in (tmp_path / "report.html").read_text()

    (code,) = re.findall(r"```python\n(.*?)```", README, re.S)
    environment = {**os.environ, "PYTHONPATH": str(fastcal.path.parent / "python")}
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment, text=True)
    assert "converged" in printed


def test_the_recipe_for_imus_and_antennas_runs(fastcal, tmp_path):
    (block,) = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/sensors.md").read_text(), re.S)
    environment = {**os.environ, "PATH": f"{fastcal.path.parent}:{os.environ['PATH']}"}
    printed = subprocess.check_output(["bash", "-eu", "-c", block], cwd=tmp_path, env=environment, text=True)
    assert "T_cam_imu" in printed
    assert "antenna in lidar: converged" in printed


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
