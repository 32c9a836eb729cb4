"""Comparisons of results, and checks of many robots."""

import json
import pickle

import fastcal as module
import numpy as np
import pytest
from made_rig import FRONT, REAR, Rig
from poses import pose_of, rotation
from scan_world import pose

RIGHT = (0,) * 6
BENT, DEAD = 7, 19


def write_robot(folder, seed, bend_deg=0.0, is_dead=False, day=0, seconds=40):
    rig = Rig(seed, seconds, day=day).wheels().laser("front", FRONT, error=RIGHT)
    rig.laser("rear", REAR @ pose(yaw=bend_deg), error=RIGHT)
    rig.joints["rear"], rig.errors["rear"] = ("base_link", REAR), pose(yaw=bend_deg)
    if is_dead:
        rig.messages = [one for one in rig.messages if one.topic != "/rear/scan"]
    folder.mkdir()
    return rig.write(folder)[0].rename(folder.with_suffix(".mcap"))


@pytest.fixture(scope="module")
def days(fastcal, tmp_path_factory):
    """One robot's results: on two days as it was built, then with its rear laser bent by 2°, then with it dead."""
    folder, results = tmp_path_factory.mktemp("days"), {}
    for day, (name, options) in enumerate(
        {"old": {}, "new": {}, "bent": {"bend_deg": 2}, "dead": {"is_dead": True}}.items()
    ):
        results[name] = folder / f"{name}.json"
        results[name].write_text(
            fastcal("calibrate", write_robot(folder / name, 1, day=day, **options), "--json").stdout
        )
    return results


def verdicts(comparison):
    return {one["name"]: (one["verdict"], one["significant"]) for one in comparison["sensors"]}


def edited(path, folder, edit):
    fields = json.loads(path.read_text())
    edit(fields, next(one for one in fields["sensors"] if one["name"] == "rear"))
    (folder / "edited.json").write_text(json.dumps(fields))
    return folder / "edited.json"


def test_compare_names_what_moved(fastcal, days):
    still = ("within", False)
    assert verdicts(fastcal.json("compare", days["old"], days["new"])) == {"front": still, "rear": still}
    bent = fastcal.json("compare", days["old"], days["bent"], status=3)
    assert verdicts(bent) == {"front": still, "rear": ("outside", True)}
    assert next(one for one in bent["sensors"] if one["name"] == "rear")["rotation_deg"] == pytest.approx(2, abs=0.2)
    assert "Moved, but within tolerance" in fastcal("compare", days["old"], days["bent"], "--max-deg", 5).stdout
    assert "UNDECIDED: it is not in the new result" in fastcal("compare", days["old"], days["dead"], status=1).stdout

    found = module.compare(days["old"], module.calibrate(days["bent"].with_suffix(".mcap")))
    assert (bool(found), found.verdict) == (False, "outside")
    assert str(found) == fastcal("compare", days["old"], days["bent"], status=3).stdout.rstrip()
    assert pickle.loads(pickle.dumps(found)) == found


def test_the_old_covariance_counts_and_what_it_held_is_not_compared(fastcal, days, tmp_path):
    def unsure(_, rear):
        rear["covariance"][5][5] = np.radians(1.5) ** 2

    def at_another_height(_, rear):
        rear["translation"][2] += 0.5

    def without_yaw(_, rear):
        rear["held"].append([0, 0, 0, 0, 0, 1])

    for edit, later, status in ((unsure, "bent", 1), (at_another_height, "new", 0), (without_yaw, "bent", 1)):
        old = edited(days["old"], tmp_path, edit)
        assert not verdicts(fastcal.json("compare", old, days[later], status=status))["rear"][1]
        fastcal("check", days[later].with_suffix(".mcap"), "--guess", old, status=status)


def test_an_earlier_result_is_a_guess_by_name(fastcal, days):
    bent = days["bent"].with_suffix(".mcap")
    fastcal("check", bent, status=3)
    fastcal("check", bent, "--guess", days["bent"])
    assert module.check(bent, guess=module.calibrate(bent))
    assert not module.check(bent, guess=days["old"])
    assert "rear" in fastcal("check", days["dead"].with_suffix(".mcap"), "--guess", days["old"], status=1).stdout


def test_a_sensor_that_the_earlier_result_lacks_is_not_passed_on_the_description(fastcal, days):
    new = days["new"].with_suffix(".mcap")
    assert "it is not in the earlier result" in fastcal("check", new, "--guess", days["dead"], status=1).stdout
    assert "overwrite" in fastcal("check", new, "--guess", days["old"], "--report", days["old"], status=2).stderr


def test_compare_tells_of_a_clock_and_of_a_sensor_that_neither_result_measured(fastcal, days, tmp_path):
    late = edited(days["new"], tmp_path, lambda _, rear: rear.update(time_offset=2.0))
    assert fastcal("compare", days["new"], late).stdout.count("its clock changed") == 1
    dead = fastcal("calibrate", days["dead"].with_suffix(".mcap"), "--guess", days["old"], "--json")
    (tmp_path / "dead.json").write_text(dead.stdout)
    both = fastcal.json("compare", tmp_path / "dead.json", tmp_path / "dead.json", status=1)
    assert verdicts(both)["rear"] == ("undecided", False)


@pytest.mark.parametrize("topic", ["/rear/scan", "/odom"])
def test_a_sensor_that_dies_on_the_way_fails_no_check_and_passes_none(fastcal, tmp_path, topic):
    rig = Rig(1, 60).wheels().laser("front", FRONT, error=RIGHT).laser("rear", REAR, error=RIGHT)
    own = [one for one in rig.messages if one.topic == topic]
    lost = {id(one) for one in own[2 * len(own) // 3 :]}
    rig.messages = [one for one in rig.messages if id(one) not in lost]
    assert "nothing in the recording's last 20 s" in fastcal("check", rig.write(tmp_path)[0], status=1).stdout


def test_a_guess_keeps_the_height_of_the_earlier_result(fastcal, simulated, tmp_path):
    run = simulated("wheels", "--duration", "200")
    (tmp_path / "old.json").write_text(fastcal("calibrate", *run.files, "--guess", run.guess, "--json").stdout)
    (sensor,) = fastcal.json("calibrate", *run.files, "--guess", tmp_path / "old.json")["sensors"]
    assert sensor["translation"][2] == pytest.approx(run.truth["translation"][2], abs=0.002)
    assert (rotation(pose_of(sensor)) * rotation(pose_of(run.truth)).inv()).magnitude() < 0.01
    assert (
        "but the reference is"
        in fastcal("calibrate", *run.files[::-1], "--guess", tmp_path / "old.json", status=2).stderr
    )


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda root, _: root.update(format=2), "format is newer"),
        (lambda root, _: root.update(reference="other"), "same reference"),
        (lambda root, _: root.pop("sensors"), 'no list under "sensors"'),
        (lambda root, rear: root["sensors"].append(rear), "two sensors named 'rear'"),
        (lambda _, rear: rear.update(translation=[0, None, 0]), "'rear': expected 3 numbers"),
        (lambda _, rear: rear.update(quaternion_xyzw=[0, 0, 0, 0]), "quaternion"),
        (lambda _, rear: rear.update(held=[[1, 0, 0, 0, 0, 0]] * 7), "not orthonormal"),
        (lambda _, rear: rear.update(status="fine"), "'fine' is unknown"),
    ],
)
def test_a_result_that_cannot_be_compared_is_refused_with_its_cause(fastcal, days, tmp_path, edit, cause):
    assert cause in fastcal("compare", edited(days["old"], tmp_path, edit), days["new"], status=2).stderr


def test_among_thirty_robots_the_bent_and_the_dead_laser_are_found_and_no_other(fastcal, tmp_path):
    bags = [write_robot(tmp_path / f"robot{i}", 100 + i, 0.8 * (i == BENT), i == DEAD) for i in range(30)]
    robots = fastcal.json("fleet", *bags, "--max-deg", 0.4, status=3)["robots"]
    flagged = [(one["input"], one["verdict"]) for one in robots if one["verdict"] != "within"]
    assert flagged == [(str(bags[BENT]), "outside"), (str(bags[DEAD]), "undecided")]
    assert [one["input"] for one in robots[:2]] == [name for name, _ in flagged]
    assert sorted(one["input"] for one in robots) == sorted(map(str, bags))


@pytest.fixture(scope="module")
def bags(days):
    broken = days["old"].with_name("<b>cut.mcap")
    broken.write_bytes(days["old"].with_suffix(".mcap").read_bytes()[:40])
    return [
        days["old"].with_suffix(".mcap"),
        broken,
        days["dead"].with_suffix(".mcap"),
        days["bent"].with_suffix(".mcap"),
    ]


def test_one_bad_bag_stops_no_other_and_stands_out(fastcal, bags, tmp_path):
    rows = fastcal("fleet", *bags, "--report", tmp_path / "fleet.html", status=3).stdout.splitlines()
    assert [row.split()[0] for row in rows[1:5]] == [str(bags[i]) for i in (3, 1, 2, 0)]
    assert ["OUT OF TOLERANCE" in rows[1], "NOT JUDGED" in rows[2], "NOT JUDGED" in rows[3], "rear" in rows[3]] == [
        True
    ] * 4
    page = (tmp_path / "fleet.html").read_text()
    assert (page.count('<details class="bad">'), page.count('<details class="good">')) == (3, 1)
    assert "<b>cut" not in page
    fastcal("fleet", *bags[:2], status=1)
    assert fastcal("fleet", f"amr-1={bags[0]}").stdout.splitlines()[1].startswith("amr-1 ")
    assert "none.urdf" in fastcal("fleet", *bags, "--urdf", "none.urdf", status=2).stderr
    fastcal("fleet", *bags, "--report", bags[0], status=2)


def test_python_gives_the_commands_fleet_on_any_executor(fastcal, bags, executor):
    found = module.fleet(bags, executor)
    assert json.loads(found.to_json()) == fastcal.json("fleet", *bags, status=3)
    assert (bool(found), found.verdict, found.robots[1].result) == (False, "outside", None)
    assert str(found) == fastcal("fleet", *bags, status=3).stdout.rstrip()
    assert "3 of 4 need attention" in found.to_html()
    assert module.fleet({"mended": module.Job(bags[3], guess=bags[3].with_suffix(".json"))})
