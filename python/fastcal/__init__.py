"""FastCal finds where each sensor sits on a robot, from the sensors' own odometry.

`calibrate` and `check` work on recordings, `calibrate_many` and `fleet` on many, and `Calibrator` on live sensors.
The answer is T_reference_sensor, in metres, radians and seconds, with quaternions as x y z w.
"""

from . import _loader  # noqa: F401 - first, so that a missing system library is explained
from ._calibrator import Calibrator
from ._compare import Comparison, Move, compare
from ._core import Error, Options
from ._core import version as __version__
from ._fleet import Fleet, FleetRobot, calibrate_many, fleet
from ._inputs import Imu, read_poses
from ._job import Job, calibrate, check
from ._results import (
    Bias,
    CameraLens,
    Change,
    Check,
    CheckResult,
    Diagnostic,
    Estimate,
    Joint,
    LeftOut,
    OdometryFaults,
    Overlap,
    Pose,
    Result,
    SensorSource,
    Station,
    Wheels,
)

__all__ = [
    "Bias",
    "Calibrator",
    "CameraLens",
    "Change",
    "Check",
    "CheckResult",
    "Comparison",
    "Diagnostic",
    "Error",
    "Estimate",
    "Fleet",
    "FleetRobot",
    "Imu",
    "Job",
    "Joint",
    "LeftOut",
    "Move",
    "OdometryFaults",
    "Options",
    "Overlap",
    "Pose",
    "Result",
    "SensorSource",
    "Station",
    "Wheels",
    "__version__",
    "calibrate",
    "calibrate_many",
    "check",
    "compare",
    "fleet",
    "read_poses",
]

# Pickles and tracebacks then hold the public names, which outlive the private modules.
for _public in (
    Bias,
    Calibrator,
    Change,
    Check,
    CheckResult,
    Estimate,
    Imu,
    Job,
    OdometryFaults,
    Overlap,
    Result,
    Station,
    Wheels,
    Joint,
    Pose,
    Diagnostic,
    LeftOut,
    CameraLens,
    Comparison,
    Fleet,
    FleetRobot,
    Move,
    SensorSource,
):
    _public.__module__ = __name__
