"""What the ROS 2 node needs besides the public names."""

from dataclasses import dataclass

from . import _core
from ._calibrator import Calibrator
from ._inputs import Path
from ._results import LeftOut, SensorSource, source_from

saved_names = _core.saved_names


@dataclass(frozen=True)
class Survey:
    """What the command would choose from a bag, with the reference first."""

    chosen: list[SensorSource]
    forces_topics: dict[str, str]
    """By the topic of their gyros."""
    cameras: list[SensorSource]
    left_out: list[LeftOut]
    has_moved: bool
    """Enough for the choice to be trusted."""


def survey(bag: Path, ignored: list[str]) -> Survey:
    found = _core.survey(bag, ignored)
    return Survey(
        [source_from(one["source"]) for one in found["chosen"]],
        {one["source"]["topic"]: one["forces_topic"] for one in found["chosen"]},
        [source_from(one) for one in found["cameras"]],
        [LeftOut(**one) for one in found["left_out"]],
        found["has_moved"],
    )


def carry_on(old: Calibrator, new: Calibrator) -> None:
    """`new` resumes from `old`, under its own guesses, and takes over the odometry of its frames."""
    new.restore(old.save())
    new._core.share_sensors(old._core)
