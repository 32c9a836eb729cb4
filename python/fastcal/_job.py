"""Calibration from recordings, by the same steps as the command."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from numpy.typing import ArrayLike

from . import _core
from ._core import Error, Options
from ._inputs import Path, Poses, as_arrays, as_pose
from ._results import MAX_DEG, MAX_M, CheckResult, Result, check_result_from, result_from

if TYPE_CHECKING:
    from typing import Unpack


class Settings(TypedDict, total=False):
    """The keywords of `calibrate`."""

    names: Sequence[str | None] | None
    guess: ArrayLike | Mapping[str, ArrayLike] | Result | Path | None
    time_offset: float | Literal["auto"] | Mapping[str, float | Literal["auto"]] | None
    scale: float | Literal["auto"] | Mapping[str, float | Literal["auto"]] | None
    memory_s: float | Mapping[str, float] | None
    unit: str | float | Mapping[str, str | float] | None
    columns: str | Mapping[str, str] | None
    times: Path | Mapping[str, Path] | None
    intrinsics: Path | Mapping[str, Path] | None
    kind: str | Mapping[str, str] | None
    board: str | None
    invert: str | Sequence[str] | None
    online: bool
    eye_to_hand: bool
    preset: Literal["default", "paper"] | None
    options: Options | None
    config: Path | None
    state: Path | None
    history: Path | None
    report: Path | None
    urdf: Path | None
    write_urdf: Path | None
    only_significant: bool
    joint: str | Mapping[str, str] | None
    ignore: str | Sequence[str] | None
    reference_height: float | None
    threads: int | None


def _override_value(key: str, value: Any) -> object:
    if key == "guess":
        return as_pose(value, "the guess")
    if key in ("unit", "joint"):
        return str(value)
    if key in ("columns", "times", "intrinsics"):
        return os.fspath(value)
    if isinstance(value, str) and value == "auto" and key != "memory_s":
        return None
    try:
        return float(value)
    except (TypeError, ValueError):
        raise TypeError(f"{key} must be a number, not {value!r}") from None


def is_result(guess: object) -> bool:
    return isinstance(guess, Result | os.PathLike) or (isinstance(guess, str) and guess.endswith(".json"))


def _add_overrides(request: _core.Request, settings: Settings) -> None:
    for key in ("guess", "time_offset", "scale", "memory_s", "unit", "columns", "times", "joint", "intrinsics", "kind"):
        given = settings.get(key)
        if key == "guess" and is_result(given):
            request.set_earlier(given, os.fspath(given) if isinstance(given, str | os.PathLike) else "")
            continue
        for name, value in given.items() if isinstance(given, Mapping) else [("", given)]:
            if value is not None:
                request.add_override(name, key, _override_value(key, value))
    inverted = settings.get("invert") or []
    if isinstance(inverted, bool):
        raise TypeError("invert takes the name of an input, or a list of names")
    for name in [inverted] if isinstance(inverted, str) else inverted:
        request.add_override(name, "invert", True)


def _add_inputs(request: _core.Request, inputs: Sequence[Poses], names: Sequence[str | None] | None) -> None:
    if names is None:
        names = [None] * len(inputs)
    if isinstance(names, str) or len(names) != len(inputs):
        raise Error(f"names must be a list of {len(inputs)}, one for each input, not {names!r}")
    for index, (poses, name) in enumerate(zip(inputs, names, strict=True)):
        if isinstance(poses, str | os.PathLike):
            request.add_file(name or "", poses)
        else:
            name = name or {0: "reference", 1: "sensor"}.get(index, f"sensor_{index}")
            request.add_arrays(name, as_arrays(poses, name))


class Job:
    """The arguments of one call of `calibrate`, kept for `calibrate_many`."""

    def __init__(self, *inputs: Poses, **settings: Unpack[Settings]) -> None:
        for key in settings:
            if key not in Settings.__annotations__:
                raise TypeError(f"there is no keyword {key!r}; the keywords are {', '.join(Settings.__annotations__)}")
        self.inputs = inputs
        self.settings = settings

    def __repr__(self) -> str:
        inputs = [repr(poses) if isinstance(poses, str | os.PathLike) else "<poses>" for poses in self.inputs]
        return f"Job({', '.join(inputs + [f'{key}={value!r}' for key, value in self.settings.items()])})"


def _request_for(job: Job) -> _core.Request:
    settings = job.settings
    options, preset = settings.get("options"), settings.get("preset")
    if options is not None and not isinstance(options, Options):
        raise TypeError(f"options must be a fastcal.Options, not {type(options).__name__}")
    if options is not None and preset is not None:
        raise Error("give options or a preset, not both; Options.paper() with online=True is the paper's")
    request = _core.Request()
    request.set_tuning(preset, options, bool(settings.get("online")), bool(settings.get("eye_to_hand")))
    request.set_files(
        settings.get("config") or "",
        settings.get("state") or "",
        settings.get("history") or "",
        settings.get("report") or "",
    )
    request.set_robot(settings.get("urdf") or "", settings.get("write_urdf") or "", settings.get("reference_height"))
    request.set_board(settings.get("board") or "")
    request.only_significant = bool(settings.get("only_significant"))
    ignored = settings.get("ignore") or []
    request.ignored = [ignored] if isinstance(ignored, str) else list(ignored)
    threads = settings.get("threads")
    if threads is not None:
        if threads < 1:
            raise Error(f"threads must be a whole number from 1 up, not {threads!r}")
        request.threads = threads
    _add_overrides(request, settings)
    _add_inputs(request, job.inputs, settings.get("names"))
    return request


def run(job: Job) -> Result:
    return result_from(_request_for(job).run()[0])


def calibrate(*inputs: Poses, **settings: Unpack[Settings]) -> Result:
    """calibrate(reference, *sensors, ...): the calibration that holds at the end of a recording.

    A bag, or several of one robot, stands for all its sensors. Otherwise each input holds T_world_sensor over time, as:
      - a path, or a string in the command's forms: "[NAME=]PATH", "[NAME=]BAG:/topic";
      - an Nx8 array of `t x y z qx qy qz qw`, with t in seconds;
      - (stamps, poses), with float seconds or integer nanoseconds, and Nx7 or Nx4x4 poses.
    A sensor with less gives (stamps, Nx3 positions), (stamps, Nx4 quaternions) or an `Imu`.

    These keywords take one value for all inputs, or a dict by name:
        guess: T_reference_sensor as `x y z qx qy qz qw`, `x y z roll pitch yaw` or 4x4. Held directions stay here.
            An earlier `Result`, or the path of its JSON, gives each sensor's by name.
        time_offset: Seconds, t_reference = t_sensor + time_offset. A number pins it; the default is "auto".
        scale: Reference units per sensor unit. A number pins it; the default is "auto".
        memory_s: Seconds of motion over which new evidence replaces old.
        unit: The unit of an input's positions: "mm", "cm", "in", "ft" or a number of metres. Results are in metres.
        columns: The columns of a text file, such as "t x y z qw qx qy qz".
        times: A file of stamps, for a text file that has none.
        intrinsics: A camera's calibration, as ROS, Kalibr or OpenCV YAML. Its name may also be a topic or a frame.
        kind: What an input is: "stations", "trajectory", "pose", "position", "orientation", "imu" or "gyro".
        joint: The joint, or its child link, that takes the correction.

    And for the whole rig:
        names: One for each input; None keeps a default. Arrays are "reference", "sensor", "sensor_2" and so on.
        invert: The names of inputs that hold T_sensor_world.
        online: Only the causal estimator, as on a robot.
        eye_to_hand: A fixed camera watches a board on an arm's hand. The answer is the camera in the arm's base.
        board: What a folder of pictures or an image topic shows, such as "chessboard:9x6:0.025".
        config: A YAML file for the rig. With no inputs, its own are used.
        preset: "paper" for the algorithm as printed.
        options: An `Options`, which replaces all the config's tuning values.
        state: A file to resume from, if it exists, and to save to.
        history: A file for one JSON line per online update.
        report: A file for an HTML page that shows whether to trust the result.
        ignore: Topics or frames to leave out on purpose.
        urdf: The robot's description, which a bag's TF adds to.
        write_urdf: A file for its corrected copy.
        only_significant: That copy and the exports keep a joint that the data cannot tell from its description.
        reference_height: Of the reference above the floor, so that a sensor's height can come from there.
        threads: Use at most this many. The result is the same for any.

    Raises `Error` for bad input. Poor data is no error: look at each sensor's `status` and `held`.
    """
    return run(Job(*inputs, **settings))


def check(*inputs: Poses, max_m: float = MAX_M, max_deg: float = MAX_DEG, **settings: Unpack[Settings]) -> CheckResult:
    """check(reference, *sensors, guess=...): is the calibration in `guess`, the config or the tree still right?

    `max_m` and `max_deg` are the tolerances. The other arguments are those of `calibrate`.
    """
    return run_check(Job(*inputs, **settings), max_m, max_deg)[0]


def check_tolerances(max_m: float, max_deg: float) -> None:
    if not (max_m > 0 and max_deg > 0):
        raise Error("the tolerances max_m and max_deg must be positive")


def run_check(job: Job, max_m: float, max_deg: float) -> tuple[CheckResult, list[str]]:
    """With the frames of the robot's tree."""
    check_tolerances(max_m, max_deg)
    request = _request_for(job)
    request.set_tolerance(max_m, max_deg)
    fields, checks, frames = request.run()
    return check_result_from(fields, checks), frames
