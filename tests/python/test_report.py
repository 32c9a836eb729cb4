"""The report, as a browser shows it."""

import base64
import json
import re
import shutil
import sys

import cv2
import fastcal as fc
import numpy as np
import pytest
from made_camera import add_camera
from made_rig import ANY, FRONT, LEVEL, REAR, TOP, Rig

PLOTS = ["rig", "trajectories", "parameters", "observability", "entropy", "residuals"]
EXPORTS = ["ros2", "ros1", "urdf", "kalibr", "kitti"]
HOSTILE = "</script><img src onerror><!--slot--><script>&amp;\"'{}"


@pytest.fixture
def page(tmp_path):
    return tmp_path / "report.html"


@pytest.fixture
def show(fastcal, tab, page):
    """Runs a command with a report, and opens it. The page must fetch nothing else, and log nothing."""

    def run(*arguments, status=0, **view):
        result = fastcal.json(*arguments, "--report", page, status=status)
        tab.open(page, **view)
        return result

    yield run
    assert tab.complaints == []
    assert [url for url in tab.requests if not url.startswith("data:")] == [page.as_uri()]


def plots(tab):
    return tab.value("[...document.querySelectorAll('.plots:has(figure > svg)')].map(group => group.classList[1])")


def point_at(tab, selector, share, touch=False):
    """Points at a share of an element's width, and returns the tooltip."""
    box = tab.value(f"""{{
        const node = document.querySelector({json.dumps(selector)});
        node.scrollIntoView({{block: "center"}});
        new Promise(done => requestAnimationFrame(() => done(node.getBoundingClientRect().toJSON())));
    }}""")
    at = {"x": box["x"] + share * box["width"], "y": box["y"] + box["height"] / 2}
    if touch:
        tab.call("Input.dispatchTouchEvent", type="touchStart", touchPoints=[at])
        tab.call("Input.dispatchTouchEvent", type="touchEnd", touchPoints=[])
    else:
        tab.call("Input.dispatchMouseEvent", type="mouseMoved", **at)
    return "".join(tab.texts("#tooltip:not([hidden])"))


def test_a_good_result_has_its_verdict_values_exports_and_plots(fastcal, show, tab, simulated):
    files = simulated("handheld").files
    show("calibrate", *files)
    assert tab.texts("#verdict.good h1") == ["Calibrated in all 6 directions"]
    rows = tab.value("[...document.querySelectorAll('.values tr')].map(row => row.innerText)")
    printed = [line.split() for line in fastcal("calibrate", *files).stdout.splitlines()]
    assert len(rows) == 9
    assert all(row.split() in printed for row in rows)
    assert tab.texts("#exports pre") == [fastcal("calibrate", *files, "--export", form).stdout for form in EXPORTS]
    assert plots(tab) == PLOTS
    before, after = (float(text.split()[0]) for text in tab.texts(".trajectories figcaption span")[1:])
    assert after < 0.1 * before
    for figure in range(1, 7):
        assert "from the result" in point_at(tab, f".parameters figure:nth-child({figure}) > svg", 0.7)


def test_an_export_is_copied_by_its_button(show, tab, simulated):
    show("calibrate", *simulated("handheld").files)
    tab.call("Browser.grantPermissions", permissions=["clipboardReadWrite", "clipboardSanitizedWrite"])
    tab.call("Emulation.setFocusEmulationEnabled", enabled=True)
    tab.value("document.querySelector('#export-urdf button').click()")
    assert [tab.value("navigator.clipboard.readText()")] == tab.texts("#export-urdf pre")


def test_a_held_value_never_looks_measured(show, tab, simulated):
    show("calibrate", *simulated("warehouse").files)
    assert tab.texts("#verdict.caution h1") == ["Calibrated in 5 of 6 directions"]
    assert tab.texts("tr.held th") == ["y"]
    assert "±" not in tab.texts("tr.held")[0]
    assert "To reveal it, turn the rig" in tab.texts(".sensor")[0]
    assert tab.texts(".parameters figure:has(.message) figcaption") == ["Position along y not measured"]
    assert point_at(tab, ".parameters figure:nth-child(2) > svg", 0.7).endswith("not measured")


def test_a_knock_is_told_and_marked_at_its_time(show, tab, simulated):
    (change,) = show("calibrate", *simulated("knock").files)["sensors"][0]["changes"]
    assert "The mount moved once" in tab.texts("#verdict")[0]
    shown = point_at(tab, ".parameters figure .purple", 0.5)
    assert float(shown.split()[0]) == pytest.approx(change["time"], abs=10)


def test_a_night_is_cut_out_and_times_stay_true(show, tab, simulated, tmp_path):
    start, night = 1_700_000_000, 40_000
    files = []
    for source in simulated("handheld").files:
        rows = (line.split(" ", 1) for line in source.read_text().splitlines() if not line.startswith("#"))
        files.append(tmp_path / source.name)
        files[-1].write_text("".join(f"{start + float(t) + night * (float(t) > 90):.6f} {pose}\n" for t, pose in rows))
    show("calibrate", *files)
    assert "time without pauses (s)" in tab.texts(".residuals text")
    assert "(2023-11-14 22:1" in point_at(tab, ".residuals figure > svg", 0.3)
    assert "(2023-11-15 09:2" in point_at(tab, ".residuals figure > svg", 0.8)
    assert "(2023-11-15 09:2" in tab.texts("dd small")[0]


@pytest.mark.parametrize("sensor", ["handheld", "still"])
def test_a_failure_looks_like_one_and_exports_nothing(show, tab, simulated, sensor):
    reference = "warehouse" if sensor == "handheld" else "still"
    result = show("calibrate", simulated(reference).files[0], simulated(sensor).files[1], status=1)
    assert tab.texts("#verdict.bad h1") == ["Do not use this result"]
    assert tab.texts("#warnings li") == result["warnings"] != []
    assert tab.texts("pre, button, .values tr:not(.rejected)") == []
    assert "rig" not in plots(tab)


def test_a_check_leads_with_its_verdict(show, tab, simulated):
    rig = simulated("handheld")
    show("check", *rig.files, "--guess", rig.guess)
    assert tab.texts("#verdict.good h1") == ["Within tolerance"]
    result = show("check", *rig.files, "--guess", "0 0 0 0 0 0", "--max-m", "0.02", status=3)
    assert tab.texts("#verdict.bad h1") == ["Out of tolerance"]
    assert f"{result['sensors'][0]['check']['translation_m']:.4f} m (limit 0.02 m)" in tab.texts("#verdict")[0]


def test_names_and_paths_stay_text(show, tab, simulated, tmp_path):
    reference, sensor = simulated("resets").files
    path = shutil.copy(sensor, tmp_path / "<img src onerror>.txt")
    config = tmp_path / "rig.yaml"
    names = [f"<b>{HOSTILE}", HOSTILE]
    rig = {
        "reference": {"name": names[0], "input": str(reference)},
        "sensors": [{"name": names[1], "input": str(path)}],
    }
    config.write_text(json.dumps(rig))
    result = show("calibrate", "--config", config)
    assert tab.texts("dt") == names
    assert tab.texts("dd code")[1] == str(path)
    assert tab.texts("#warnings li") == result["warnings"] != []
    assert tab.texts(".sensor-plots > summary") == [f"Plots for {HOSTILE} "]
    assert names[0] in tab.value("document.title")
    assert (len(tab.texts("script")), tab.texts("img")) == (2, [])
    assert plots(tab) == PLOTS


def test_the_policy_stops_any_other_script(fastcal, tab, simulated, page):
    fastcal("calibrate", *simulated("handheld").files, "--report", page)
    page.write_text(page.read_text().replace("<main>", "<main><script>window.ran = true</script>"))
    tab.open(page)
    assert tab.value("window.ran") is None
    assert "Content Security Policy" in str(tab.complaints)


def test_the_summary_needs_no_script(show, tab, simulated):
    show("calibrate", *simulated("warehouse").files, scripts=False)
    text = tab.value("document.body.innerText")
    for part in ("Calibrated in 5 of 6", "quaternion", "To reveal it", "static_transform_publisher", "need JavaScript"):
        assert part in text
    assert plots(tab) == []


def test_on_a_dark_phone_and_in_print(show, tab, simulated):
    show("calibrate", *simulated("warehouse").files, width=360, scheme="dark")
    assert tab.value("document.documentElement.scrollWidth") == 360
    assert max(map(int, tab.value(r"getComputedStyle(document.body).backgroundColor.match(/\d+/g)"))) < 64
    assert " mm" in point_at(tab, ".residuals figure > svg", 0.7, touch=True)
    tab.call("Emulation.setEmulatedMedia", media="print", features=[{"name": "prefers-color-scheme", "value": "dark"}])
    assert tab.value("getComputedStyle(document.body).backgroundColor") == "rgb(255, 255, 255)"


@pytest.mark.parametrize("flags", [("spin",), ("handheld", "--noise", "0")])
@pytest.mark.parametrize("preset", ["default", "paper"])
def test_degenerate_data_still_draws(show, tab, simulated, flags, preset):
    show("calibrate", *simulated(*flags).files, "--preset", preset, status=None)
    assert "residuals" in plots(tab)


def test_a_report_changes_no_result_and_is_repeatable(fastcal, simulated, page, tmp_path):
    files = simulated("knock").files
    assert fastcal.json("calibrate", *files, "--report", page) == fastcal.json("calibrate", *files)
    first = page.read_text()
    for _ in range(2):  # The second time, over an earlier report.
        fastcal("calibrate", *files, "--report", tmp_path / "no_extension")
        assert (tmp_path / "no_extension").read_text() == first


def test_a_report_overwrites_no_data(fastcal, simulated, tmp_path):
    reference, sensor = simulated("handheld").files
    copy = shutil.copy(sensor, tmp_path / "poses.html")
    assert "overwrite the input" in fastcal("calibrate", reference, copy, "--report", copy, status=2).stderr
    copy = copy.rename(tmp_path / "poses.txt")
    assert "not an HTML file" in fastcal("calibrate", "--report", copy, reference, sensor, status=2).stderr
    assert copy.read_bytes() == sensor.read_bytes()


@pytest.mark.parametrize("path", ["missing/report.html", ".", "/dev/full"])
def test_a_report_that_cannot_be_written_is_an_error(fastcal, simulated, tmp_path, path):
    done = fastcal("calibrate", *simulated("handheld").files, "--report", path, cwd=tmp_path, status=2)
    assert f"cannot write {path}" in done.stderr


def test_python_writes_the_same_pages(fastcal, simulated, page, tmp_path):
    rig, own = simulated("handheld"), tmp_path / "python.html"
    fastcal("calibrate", *rig.files, "--report", page)
    fc.calibrate(*rig.files, report=own)
    assert own.read_text() == page.read_text()
    fastcal("check", *rig.files, "--guess", "0 0 0 0 0 0", "--max-deg", "2", "--report", page, status=3)
    fc.check(*rig.files, guess=[0] * 6, max_deg=2, report=own)
    assert own.read_text() == page.read_text()
    with pytest.raises(fc.Error, match="share"):
        fc.calibrate_many([rig.files], report=own)


@pytest.mark.parametrize("lasers", [1, 2])
def test_a_robots_surfaces_are_drawn_before_and_after(show, tab, tmp_path, lasers):
    rig = Rig(1, turn=1.06).wheels().laser("front", FRONT)
    show("calibrate", *(rig.laser("rear", REAR, error=2 * np.array(LEVEL)) if lasers == 2 else rig).write(tmp_path))
    captions = tab.value("[...document.querySelectorAll('.overlap figcaption')].map(one => one.textContent)")
    before, after = (int(re.search(r"(\d+) mm apart", caption)[1]) for caption in captions[:2])
    assert after < min(12, 0.7 * before)
    assert tab.value("[...document.querySelectorAll('.overlap figure path.dot')].every(one => one.getBBox().width > 0)")
    assert tab.value("document.body.textContent.split('wheel_separation_multiplier').length") == 2
    paths = tab.value("[...document.querySelectorAll('.trajectories figcaption span')].map(one => one.textContent)")
    before, after = (float(text.split()[0]) for text in paths[1:3])
    assert after < 0.5 * before


def test_a_lidars_points_are_drawn_on_a_cameras_picture(show, tab, tmp_path, monkeypatch):
    monkeypatch.setenv("FASTCAL_PYTHON", sys.executable)
    rig = add_camera(Rig(1, 20).wheels().lidar("lidar", TOP), kind="depth", error=ANY)
    show("calibrate", *rig.write(tmp_path))
    figures = "[...document.querySelectorAll('.camera figure')]"
    assert tab.value(f"{figures}.map(one => one.querySelector('figcaption').firstChild.data.trim())") == [
        "Before: as described",
        "After",
        "Tracks",
    ]
    colours = "new Set([...one.querySelectorAll('path')].map(path => getComputedStyle(path).stroke)).size"
    assert tab.value(f"{figures}.map(one => {colours})") == [12, 12, 2]
    picture = tab.value("document.querySelector('.camera image').getAttribute('href')").split(",")[1]
    assert cv2.imdecode(np.frombuffer(base64.b64decode(picture), np.uint8), 0).shape == (192, 256)
