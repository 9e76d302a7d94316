"""Run jobs in this process, on the local cores, or on a Dask cluster.

Only a few jobs are in flight at once, so memory does not grow with the size of a study.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass

from fem_slope.studies.execution.cluster import on_cluster
from fem_slope.studies.execution.jobs import Finished, Job, Runner, perform
from fem_slope.studies.execution.processes import on_processes
from fem_slope.support.errors import InputError
from fem_slope.support.machine import cores


@dataclass(frozen=True)
class Execution:
    """Where jobs run: on `workers` local processes (default: one a core), or under a Dask `scheduler`."""

    workers: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.workers is not None and self.workers < 1:
            raise InputError(f"workers = {self.workers}: must be at least 1")
        if self.workers is not None and self.scheduler is not None:
            raise InputError("give workers or scheduler, not both; a cluster brings its own workers")

    @property
    def processes(self) -> int:
        return self.workers or cores()

    def started(self, runs: int) -> AbstractContextManager[Runner]:
        """Workers for up to this many runs at a time. They stay until the context ends."""
        if self.scheduler is not None:
            return on_cluster(self.scheduler)
        if min(self.processes, runs) > 1:
            return on_processes(min(self.processes, runs))
        return nullcontext(lambda jobs: ((job, perform(job)) for job in jobs))

    def run(self, jobs: Iterator[Job], runs: int) -> Finished:
        with self.started(runs) as runner:
            yield from runner(jobs)
