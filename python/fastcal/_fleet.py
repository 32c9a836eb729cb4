"""Many recordings at once, on any executor."""

from __future__ import annotations

import os
import uuid
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import TYPE_CHECKING

from ._core import Error
from ._inputs import Poses
from ._job import Job, Settings, run
from ._results import Result

if TYPE_CHECKING:
    from typing import Unpack


def _run_anew(job: Job, _unique: str) -> Result:
    """Dask takes two calls with equal arguments for one task, though a file may have changed between them."""
    return run(job)


def _submit(executor: Executor, job: Job | Sequence[Poses], common: Settings) -> Future[Result]:
    try:
        if isinstance(job, tuple | list):
            job = Job(*job)
        if not isinstance(job, Job):
            raise TypeError(f"a job is a fastcal.Job, or a list of inputs, not {type(job).__name__}")
        settings: Settings = {"threads": 1, **common, **job.settings}  # The jobs already share the cores.
        return executor.submit(_run_anew, Job(*job.inputs, **settings), uuid.uuid4().hex)
    except Exception as error:
        refused: Future[Result] = Future()
        refused.set_exception(error)
        return refused


def _outcome(future: Future[Result]) -> Result | Exception:
    try:
        return future.result()
    except Exception as error:
        return error


def calibrate_many(
    jobs: Iterable[Job | Sequence[Poses]], executor: Executor | None = None, **settings: Unpack[Settings]
) -> list[Result | Exception]:
    """Runs `calibrate` for each job, and returns each one's result or its exception, in the order of the jobs.

    A job is a `Job`, or a list of inputs with the reference first. `settings` are keywords of `calibrate` for all jobs;
    a job's own replace them. `executor` is any `concurrent.futures` executor, such as Dask's `client.get_executor()`,
    and is left running. The default is one thread for each core. Paths are opened where the job runs.
    """
    common = Job(**settings).settings
    if common.get("state") or common.get("history") or common.get("report") or common.get("write_urdf"):
        raise Error("jobs cannot share a state, history, report or URDF file; give each Job its own")
    if executor is None:
        with ThreadPoolExecutor(os.cpu_count()) as threads:
            return calibrate_many(jobs, threads, **common)

    futures: list[Future[Result]] = []
    try:
        futures.extend(_submit(executor, job, common) for job in jobs)
        return [_outcome(future) for future in futures]
    finally:
        for future in futures:  # After Ctrl-C, those that have not started.
            future.cancel()
