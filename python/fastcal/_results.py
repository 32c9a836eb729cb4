"""The results: plain values under the names of the JSON result, which pickle and compare."""

import dataclasses
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._inputs import as_pose

Status: TypeAlias = Literal["converged", "converging", "insufficient_motion", "inconsistent"]
SensorKind: TypeAlias = Literal["pose", "position", "orientation", "imu", "gyro"]
Verdict: TypeAlias = Literal["within", "outside", "undecided"]

MAX_M = 0.05
MAX_DEG = 1.0


def _equal_fields(a: Any, b: Any) -> bool:
    """A dataclass's own comparison cannot take arrays."""
    names = (field.name for field in dataclasses.fields(a))
    return type(a) is type(b) and all(np.array_equal(getattr(a, name), getattr(b, name)) for name in names)


def _rounded(values: NDArray[np.float64]) -> list[float]:
    return [round(value, 4) + 0.0 for value in values.tolist()]


@dataclass(frozen=True)
class Change:
    """A sudden move of a sensor. Times are seconds on the reference's clock; `moved` is None if the rig cannot tell."""

    time: float
    detected_at: float
    translation_m: float
    rotation_deg: float
    moved: str | None


@dataclass(frozen=True)
class OdometryFaults:
    """One odometry reports turn_scale * (the other's turn) + veer * distance + yaw_drift * time."""

    wheels: bool
    """It is wheel odometry, and the estimate is corrected for it. Otherwise either of the two may be at fault."""
    of_reference: bool
    turn_scale: float
    veer: float
    """Radians a unit of length, to the left."""
    yaw_drift: float
    """Radians a second, to the left."""
    turn_scale_sigma: float
    veer_sigma: float
    yaw_drift_sigma: float


@dataclass(frozen=True, eq=False)
class Bias:
    """What to subtract from an IMU's readings, in its own axes and in rad/s or m/s²."""

    value: NDArray[np.float64]
    sigma: NDArray[np.float64]

    def __eq__(self, other: object) -> bool:
        return _equal_fields(self, other)


@dataclass(frozen=True, eq=False)
class Pose:
    """The pose of one frame in another."""

    translation: NDArray[np.float64]
    quaternion_xyzw: NDArray[np.float64]

    def __eq__(self, other: object) -> bool:
        return _equal_fields(self, other)


@dataclass(frozen=True, eq=False)
class Joint:
    """The fixed joint of the robot's tree that a calibration corrects. Poses are T_parent_child."""

    name: str
    """In the URDF; empty when the tree came from a bag."""
    parent: str
    child: str
    was: Pose | None
    corrected: Pose
    held: NDArray[np.float64]
    """Kx6: the estimate's, in the parent's axes."""
    translation_m: float
    rotation_deg: float
    significant: bool
    carries: list[str] = dataclasses.field(default_factory=list)
    """The other frames that move with the child."""
    tf_prefix: str = ""
    """What the bag puts before the names of the URDF's links."""
    only_significant: bool = False
    """Exports keep `was` unless it is significant, however settled the estimate is."""

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """A pickle may be older than a field."""
        vars(self).update({"carries": [], **fields})

    def __eq__(self, other: object) -> bool:
        return _equal_fields(self, other)


@dataclass(frozen=True)
class Station:
    """One of the still poses of an arm, numbered from 1, and how far it is from fitting."""

    number: int
    time: float
    residual_m: float
    residual_deg: float
    used: bool


@dataclass(frozen=True, eq=False)
class Check:
    """How far one sensor is from where it should be, over the directions that the motion could show."""

    name: str
    verdict: Verdict
    translation_m: float
    rotation_deg: float
    not_judged: NDArray[np.float64]
    """Kx6: the directions that the motion could not show."""

    def __eq__(self, other: object) -> bool:
        return _equal_fields(self, other)


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """Where one sensor sits in the reference's frame, and how well that is known.

    Six-vectors are (tx ty tz rx ry rz) in the reference's axes, applied as t + dt and exp(dr) R.
    """

    name: str
    status: Status
    time: float
    """Of the newest evidence, in seconds on the reference's clock."""
    translation: NDArray[np.float64]
    quaternion_xyzw: NDArray[np.float64]
    time_offset: float
    """t_reference = t_sensor + time_offset"""
    scale: float
    """Reference units per sensor unit."""
    held: NDArray[np.float64]
    """Kx6: orthonormal directions that were not estimated. They stay at the guess, or at zero."""
    covariance: NDArray[np.float64]
    """6x6, of the estimated directions. It says nothing along held ones."""
    time_offset_sigma: float | None
    scale_sigma: float | None
    observability: NDArray[np.float64]
    """For each axis, from 0 (the motion shows nothing) to 1."""
    residual_m: float
    residual_deg: float
    agreement: float
    """The share of clear motions on which the two sensors agree."""
    changes: list[Change]
    odometry: OdometryFaults | None = None
    kind: SensorKind = "pose"
    """What the two were compared by: that of whichever measures less. What it lacks is held."""
    gyro_bias: Bias | None = None
    accelerometer_bias: Bias | None = None
    world: Pose | None = None
    """The sensor's world in the reference's, such as a board in an arm's base. Only when both stood still."""
    stations: list[Station] = dataclasses.field(default_factory=list)
    joint: Joint | None = None
    floor_height: float | None = None
    """Of a lidar or a camera above the floor that it saw."""
    export_refusal: str | None = None
    """Why this estimate, though it may be sound, is no mount to export."""
    reprojection_px: float | None = None
    """The root mean square of a board's corners from where the arm and this mount put them."""

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """A pickle may be older than a field."""
        vars(self).update({"stations": [], **fields})

    @property
    def T_reference_sensor(self) -> NDArray[np.float64]:
        """The 4x4 matrix that maps a point from the sensor's frame to the reference's."""
        return np.reshape(_core.to_matrix([*self.translation, *self.quaternion_xyzw]), (4, 4))

    @property
    def is_trustworthy(self) -> bool:
        """Whether the estimated directions may be used: the status is converged or converging."""
        return _core.is_trustworthy(self.status)

    def describe_held(self) -> list[str]:
        """The held directions in words, such as "position along z"."""
        return _core.describe_held(self.held)

    def check(self, expected: ArrayLike, max_m: float = MAX_M, max_deg: float = MAX_DEG) -> Check:
        """Is `expected`, a T_reference_sensor, still right, going by this estimate?"""
        return check_from(self.name, _core.check(self, as_pose(expected, "the calibration to check"), max_m, max_deg))

    def __eq__(self, other: object) -> bool:
        return _equal_fields(self, other)

    def __repr__(self) -> str:
        return (
            f"Estimate(name={self.name!r}, status={self.status!r}, translation={_rounded(self.translation)}, "
            f"quaternion_xyzw={_rounded(self.quaternion_xyzw)}, time_offset={self.time_offset:.4f}, "
            f"scale={self.scale:.6g}, held={self.describe_held()}, changes={len(self.changes)})"
        )


@dataclass(frozen=True)
class Diagnostic:
    """Something to know about a result. Its code is stable, unlike its message."""

    code: str
    severity: Literal["info", "warning", "error"]
    sensor: str | None
    message: str


@dataclass(frozen=True)
class LeftOut:
    """A bag's sensor topic that was not used, and why."""

    input: str
    code: str
    message: str


@dataclass(frozen=True)
class Wheels:
    """Wheel odometry's faults, by all the sensors together. A scale is what the wheels report over the truth."""

    name: str
    distance_scale: float
    turn_scale: float
    veer: float
    """Radians a metre, to the left."""
    yaw_drift: float
    """Radians a second, to the left."""
    distance_scale_sigma: float | None
    """None when no laser or lidar measured the distance."""
    turn_scale_sigma: float
    veer_sigma: float
    yaw_drift_sigma: float
    wheel_separation_multiplier: float
    """With the next two: what to multiply diff_drive_controller's parameter of that name by."""
    left_wheel_radius_multiplier: float
    right_wheel_radius_multiplier: float


@dataclass(frozen=True)
class Overlap:
    """Two lasers or lidars that saw the same surfaces, and the median distance between those."""

    sensors: list[str]
    before_m: float
    after_m: float


@dataclass(frozen=True, eq=False)
class CameraLens:
    """The pictures of one of a camera's topics, as they are published."""

    width: int
    height: int
    intrinsics: ArrayLike
    """fx fy cx cy"""
    distortion_model: str = "plumb_bob"
    """Or rational_polynomial or equidistant, as in sensor_msgs/CameraInfo."""
    distortion: Sequence[float] = ()
    T_sensor_camera: Pose = dataclasses.field(default_factory=lambda: Pose(np.zeros(3), np.array([0.0, 0, 0, 1])))
    """Of these pictures' optical frame, such as the second of a stereo pair."""
    is_depth: bool = False
    topic: str = ""

    def __eq__(self, other: object) -> bool:
        return _equal_fields(self, other)


@dataclass(frozen=True)
class SensorSource:
    """What the reference or a sensor is."""

    name: str
    type: str
    """wheels, laser, lidar or camera; failing that, its kind."""
    topic: str = ""
    frame: str = ""
    world_frame: str = ""
    inverted: bool = False
    up: list[float] | None = None
    """Of an IMU: the direction of its mean specific force."""
    lenses: list[CameraLens] = dataclasses.field(default_factory=list)


@dataclass(frozen=True)
class Result:
    """A rig's calibration. Printing it gives the command's table, and then the warnings."""

    reference: str
    warnings: list[str]
    """The messages of the diagnostics that are more than information."""
    sensors: list[Estimate]
    diagnostics: list[Diagnostic] = dataclasses.field(default_factory=list)
    left_out: list[LeftOut] = dataclasses.field(default_factory=list)
    wheels: Wheels | None = None
    overlaps: list[Overlap] = dataclasses.field(default_factory=list)
    sources: list[SensorSource] = dataclasses.field(default_factory=list)
    """The reference first."""

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """A pickle may be older than a field."""
        vars(self).update({"diagnostics": [], "left_out": [], "overlaps": [], "sources": [], **fields})

    def to_json(self) -> str:
        """What `fastcal calibrate --json` prints."""
        return _core.to_json(self)

    def export(self, form: str) -> str:
        """Paste-ready text, in a form of `--export` such as "ros2", "urdf", "offsets" or "kalibr".

        Raises `Error` for an estimate that must not be used. Warns of held directions, and of what the form lacks.
        """
        text, cautions, omitted = _core.to_export(self, form)
        refusal, notes = _core.review_export(self)
        if refusal is not None:
            name, status = refusal
            raise _core.Error(f"nothing is exported, since the status of {name!r} is {status}")
        for name, note in notes:
            if name not in omitted:
                warnings.warn(f"{name!r}: {note}", stacklevel=2)
        for caution in cautions:
            warnings.warn(caution, stacklevel=2)
        return text

    def __str__(self) -> str:
        return "\n".join([_core.to_text(self).rstrip("\n"), *(f"warning: {text}" for text in self.warnings)])


@dataclass(frozen=True)
class CheckResult:
    """The answer of `check`. It is true only when the verdict is "within"."""

    sensors: list[Check]
    result: Result

    @property
    def verdict(self) -> Verdict:
        """One sensor out of tolerance decides for the rig; failing that, one that could not be judged or measured."""
        return _core.rig_verdict(self.sensors, self.result)

    def __bool__(self) -> bool:
        return self.verdict == "within"

    def __repr__(self) -> str:
        return f"CheckResult(verdict={self.verdict!r}, sensors={self.sensors})"


_SHAPES = {"translation": (3,), "quaternion_xyzw": (4,), "held": (-1, 6), "covariance": (6, 6), "observability": (6,)}


def _unpack(fields: dict[str, Any], kind: type[Bias | Pose], *names: str) -> None:
    for name in names:
        if fields[name] is not None:
            fields[name] = kind(**{key: np.array(values) for key, values in fields[name].items()})


def estimate_from(fields: dict[str, Any]) -> Estimate:
    for name, shape in _SHAPES.items():
        fields[name] = np.array(fields[name], np.float64).reshape(shape)
    fields["changes"] = [Change(**change) for change in fields["changes"]]
    if fields["odometry"] is not None:
        fields["odometry"] = OdometryFaults(**fields["odometry"])
    _unpack(fields, Bias, "gyro_bias", "accelerometer_bias")
    _unpack(fields, Pose, "world")
    if (joint := fields["joint"]) is not None:
        _unpack(joint, Pose, "was", "corrected")
        fields["joint"] = Joint(**joint | {"held": np.reshape(joint["held"], (-1, 6))})
    fields["stations"] = [Station(**station) for station in fields["stations"]]
    return Estimate(**fields)


def check_from(name: str, fields: dict[str, Any]) -> Check:
    fields["not_judged"] = np.reshape(fields["not_judged"], (-1, 6))
    return Check(name, **fields)


def source_from(fields: dict[str, Any]) -> SensorSource:
    for lens in fields["lenses"]:
        _unpack(lens, Pose, "T_sensor_camera")
    fields["lenses"] = [CameraLens(**lens) for lens in fields["lenses"]]
    return SensorSource(**fields)


def result_from(fields: dict[str, Any]) -> Result:
    return Result(
        fields["reference"],
        fields["warnings"],
        [estimate_from(sensor) for sensor in fields["sensors"]],
        [Diagnostic(**one) for one in fields["diagnostics"]],
        [LeftOut(**one) for one in fields["left_out"]],
        fields["wheels"] and Wheels(**fields["wheels"]),
        [Overlap(**one) for one in fields["overlaps"]],
        [source_from(one) for one in fields["sources"]],
    )


def check_result_from(fields: dict[str, Any], checks: list[dict[str, Any]]) -> CheckResult:
    result = result_from(fields)
    return CheckResult(
        [check_from(sensor.name, one) for sensor, one in zip(result.sensors, checks, strict=True)], result
    )
