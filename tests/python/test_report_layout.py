"""Each kind of page, laid out by a browser at the width of a desktop and of a phone."""

import pytest
from made_board import Arm
from made_rig import FRONT, Rig

# The texts of one plot that cover each other, and those that its edge cuts off.
CLASHES = """[...document.querySelectorAll('figure > svg')].flatMap(plot => {
    const edge = plot.getBoundingClientRect();
    const texts = [...plot.querySelectorAll('text')].filter(one => one.textContent)
        .map(one => ({text: one.textContent, ...one.getBoundingClientRect().toJSON()}));
    const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;
    return texts.flatMap((a, i) => [
        ...texts.slice(i + 1).filter(b => meet(a, b)).map(b => `${a.text} over ${b.text}`),
        ...(a.left < edge.left - 2 || a.right > edge.right + 2 ? [`${a.text} is cut off`] : []),
    ]).map(clash => `${plot.ariaLabel}: ${clash}`);
})"""
UNFOLD = """document.querySelectorAll('details').forEach(one => one.open = true);
    new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"""


def robot(fastcal, folder):
    fastcal("simulate", "robot", "--duration", 40, "--seed", 2, "--out", folder)
    return ["calibrate", folder / "robot.mcap"], 0, "Calibrated"


def fleet(fastcal, folder):
    bags = []
    for name, error in {"straight": (0,) * 6, "bent": (0, 0, 0, 0, 0, 6)}.items():
        (folder / name).mkdir()
        bags.append(Rig(1, 40).wheels().laser("front", FRONT, error=error).write(folder / name)[0])
    (folder / "empty.mcap").touch()
    return ["fleet", *bags, folder / "empty.mcap"], 3, "1 out of tolerance"


def arm(fastcal, folder):
    return ["calibrate", *Arm(1).write(folder), "--board", "chessboard:9x6:0.025"], 0, "Calibrated in all 6"


def refusal(fastcal, folder):
    for seed in (1, 2):
        fastcal("simulate", "warehouse", "--duration", 120, "--seed", seed, "--out", folder / str(seed))
    return ["calibrate", folder / "1/front.txt", folder / "2/rear.txt"], 1, "Do not use"


@pytest.mark.parametrize("subject", [robot, fleet, arm, refusal])
def test_a_page_fits_its_screen_and_no_labels_overlap(fastcal, tab, tmp_path, subject):
    arguments, status, verdict = subject(fastcal, tmp_path)
    fastcal(*arguments, "--report", tmp_path / "page.html", status=status)
    for width in (1280, 360):
        tab.open(tmp_path / "page.html", width=width)
        tab.value(UNFOLD)
        assert verdict in tab.value("document.body.innerText.slice(0, 400)")
        assert tab.value("document.documentElement.scrollWidth") == width
        assert tab.value(
            "[...document.querySelectorAll('table')].every(one => one.scrollWidth <= one.parentNode.clientWidth)"
        )
        assert tab.value(CLASHES) == []
        assert tab.complaints == []
        if subject is robot:
            assert sorted(tab.texts(".rig .number")) == sorted("012345" * 3)
            assert "front_camera_left_optical_frame" in tab.texts(".rig .legend")[0]
