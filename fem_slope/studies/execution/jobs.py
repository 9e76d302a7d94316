"""A job returns one outcome for each of its runs, and never raises: a fault is an outcome."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from threadpoolctl import threadpool_limits

from fem_slope.support.errors import ConvergenceError, InputError
from fem_slope.support.version import VERSION

Outcome = dict[str, Any]
"""Plain JSON data with a "status"; that of a fault has a "cause" and a "message"."""


@dataclass(frozen=True)
class Job:
    """All that a worker needs, since it may share no disk with the client."""

    runs: tuple[str, ...]
    function: Callable[..., list[Outcome]]
    arguments: tuple[Any, ...]
    version: str = VERSION

    def faults(self, cause: str, message: str) -> list[Outcome]:
        return [{"status": "fault", "cause": cause, "message": message} for _ in self.runs]


Finished = Iterator[tuple[Job, list[Outcome]]]
Runner = Callable[[Iterator[Job]], Finished]
"""Yields each job once, with its outcomes, in the order in which they finish."""


def perform(job: Job) -> list[Outcome]:
    if job.version != VERSION:
        return job.faults("machine", f"the worker has fem_slope {VERSION}, and the client {job.version}")
    try:
        # BLAS rounds differently on more threads, and results must not depend on the machine's cores.
        with threadpool_limits(1):
            return job.function(*job.arguments)
    except Exception as error:
        return [fault(error)] * len(job.runs)


def fault(error: Exception) -> Outcome:
    """The cause "machine" marks a fault that may not happen again, so that resuming retries it."""
    if isinstance(error, InputError | ConvergenceError):
        cause = "input" if isinstance(error, InputError) else "convergence"
        return {"status": "fault", "cause": cause, "message": str(error)}
    return {"status": "fault", "cause": "machine", "message": f"{type(error).__name__}: {error}"}
