"""Many recordings at once, on any executor."""

from __future__ import annotations

import os
import uuid
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from . import _core
from ._core import Error
from ._inputs import Path, Poses
from ._job import Job, Settings, check_tolerances, run, run_check
from ._results import MAX_DEG, MAX_M, Check, CheckResult, Result, Verdict, check_result_from

if TYPE_CHECKING:
    from typing import Unpack

Answer = TypeVar("Answer")


def _run_anew(work: Callable[[Job], Answer], job: Job, _unique: str) -> Answer:
    """Dask takes two calls with equal arguments for one task, though a file may have changed between them."""
    return work(job)


def _submit(
    executor: Executor, work: Callable[[Job], Answer], job: Job | Sequence[Poses], common: Settings
) -> Future[Answer]:
    try:
        if isinstance(job, tuple | list):
            job = Job(*job)
        if not isinstance(job, Job):
            raise TypeError(f"a job is a fastcal.Job, or a list of inputs, not {type(job).__name__}")
        settings: Settings = {"threads": 1, **common, **job.settings}  # The jobs already share the cores.
        return executor.submit(_run_anew, work, Job(*job.inputs, **settings), uuid.uuid4().hex)
    except Exception as error:
        refused: Future[Answer] = Future()
        refused.set_exception(error)
        return refused


def _outcome(future: Future[Answer]) -> Answer | Exception:
    try:
        return future.result()
    except Exception as error:
        return error


def _run_all(
    work: Callable[[Job], Answer], jobs: Iterable[Job | Sequence[Poses]], executor: Executor | None, common: Settings
) -> list[Answer | Exception]:
    if common.get("state") or common.get("history") or common.get("report") or common.get("write_urdf"):
        raise Error("jobs cannot share a state, history, report or URDF file; give each Job its own")
    if executor is None:
        with ThreadPoolExecutor(os.cpu_count()) as threads:
            return _run_all(work, jobs, threads, common)

    futures: list[Future[Answer]] = []
    try:
        futures.extend(_submit(executor, work, job, common) for job in jobs)
        return [_outcome(future) for future in futures]
    finally:
        for future in futures:  # After Ctrl-C, those that have not started.
            future.cancel()


def calibrate_many(
    jobs: Iterable[Job | Sequence[Poses]], executor: Executor | None = None, **settings: Unpack[Settings]
) -> list[Result | Exception]:
    """Runs `calibrate` for each job, and returns each one's result or its exception, in the order of the jobs.

    A job is a `Job`, or a list of inputs with the reference first. `settings` are keywords of `calibrate` for all jobs;
    a job's own replace them. `executor` is any `concurrent.futures` executor, such as Dask's `client.get_executor()`,
    and is left running. The default is one thread for each core. Paths are opened where the job runs.
    """
    return _run_all(run, jobs, executor, Job(**settings).settings)


@dataclass(frozen=True)
class FleetRobot:
    """One robot's check. If its bag gave no result, `error` says why."""

    input: str
    verdict: Verdict
    result: Result | None
    checks: list[Check]
    error: str
    frames: list[str] = field(repr=False)
    """Of its tree."""


@dataclass(frozen=True)
class Fleet:
    """The answer of `fleet`, worst first. It is true only when every robot is within, and prints as a table."""

    robots: list[FleetRobot]
    max_m: float
    max_deg: float

    @property
    def verdict(self) -> Verdict:
        """That of the worst robot."""
        return self.robots[0].verdict

    def to_json(self) -> str:
        """What `fastcal fleet --json` prints."""
        return _core.write_fleet(self.robots, self.max_m, self.max_deg, "json")

    def to_html(self) -> str:
        """The page that `fastcal fleet --report` writes."""
        return _core.write_fleet(self.robots, self.max_m, self.max_deg, "html")

    def __bool__(self) -> bool:
        return self.verdict == "within"

    def __str__(self) -> str:
        return _core.write_fleet(self.robots, self.max_m, self.max_deg, "text").rstrip("\n")


def _robot_of(name: str, outcome: tuple[CheckResult, list[str]] | Exception) -> FleetRobot:
    def as_text(value: object) -> str:  # A path need not be UTF-8.
        return os.fsencode(str(value)).decode(errors="backslashreplace")

    if isinstance(outcome, Exception):
        return FleetRobot(as_text(name), "undecided", None, [], as_text(outcome) or type(outcome).__name__, [])
    checked, frames = outcome
    return FleetRobot(as_text(name), checked.verdict, checked.result, checked.sensors, "", frames)


def _robot_from(fields: dict[str, Any]) -> FleetRobot:
    if fields["result"] is None:
        return _robot_of(fields["input"], Error(fields["error"]))
    return _robot_of(fields["input"], (check_result_from(fields["result"], fields["checks"]), fields["frames"]))


def fleet(
    bags: Iterable[Path] | Mapping[str, Path | Job],
    executor: Executor | None = None,
    max_m: float = MAX_M,
    max_deg: float = MAX_DEG,
    **settings: Unpack[Settings],
) -> Fleet:
    """Runs `check` on each robot's bag. One that cannot be read is listed as undecided, and stops no other.

    A dict names the robots, and may give one a `Job` with settings of its own, such as its earlier result as the guess.
    `executor` and `settings` are as for `calibrate_many`.
    """
    check_tolerances(max_m, max_deg)
    if isinstance(bags, str | os.PathLike):
        raise TypeError("fleet takes a list of bags, or a dict of them by the robots' names")
    named = list(bags.items()) if isinstance(bags, Mapping) else [(os.fspath(bag), bag) for bag in bags]
    if not named:
        raise Error("a fleet needs a bag for each robot")
    jobs = [bag if isinstance(bag, Job) else Job(bag) for _, bag in named]
    outcomes = _run_all(partial(run_check, max_m=max_m, max_deg=max_deg), jobs, executor, Job(**settings).settings)
    robots = [_robot_of(name, outcome) for (name, _), outcome in zip(named, outcomes, strict=True)]
    return Fleet([_robot_from(one) for one in _core.settle_fleet(robots, max_m, max_deg)], max_m, max_deg)
