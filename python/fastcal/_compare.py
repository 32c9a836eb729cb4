"""Two results of one robot, side by side."""

from dataclasses import dataclass, field

from . import _core
from ._inputs import Path
from ._job import check_tolerances
from ._results import MAX_DEG, MAX_M, Check, Result, Verdict, check_from


@dataclass(frozen=True, eq=False)
class Move(Check):
    """How far one sensor moved, over the directions that both results estimated."""

    significant: bool
    """It moved by more than three sigma, be that within tolerance or not."""
    sigma_m: float
    sigma_deg: float
    time_offset: float
    """By how much it grew."""
    problem: str | None
    """Why there is nothing to compare."""


@dataclass(frozen=True)
class Comparison:
    """The answer of `compare`. It is true only when the verdict is "within", and prints as the command's table."""

    verdict: Verdict
    sensors: list[Move]
    _text: str = field(repr=False)

    def __bool__(self) -> bool:
        return self.verdict == "within"

    def __str__(self) -> str:
        return self._text.rstrip("\n")


def compare(old: Result | Path, new: Result | Path, max_m: float = MAX_M, max_deg: float = MAX_DEG) -> Comparison:
    """What moved between two results, or the files of their JSON. The covariances of both count."""
    check_tolerances(max_m, max_deg)
    sensors, verdict, text = _core.compare(old, new, max_m, max_deg)
    moves = [
        Move(
            **vars(check_from(one["name"], one["check"])),
            **{key: one[key] for key in ("significant", "sigma_m", "sigma_deg", "time_offset")},
            problem=one["problem"] or None,
        )
        for one in sensors
    ]
    return Comparison(verdict, moves, text)
