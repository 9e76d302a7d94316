"""Run jobs in this process, on the local cores, or on a Dask cluster.

A job returns one outcome for each of its runs, and never raises: a fault is an outcome. Only a
few jobs are in flight at once, so memory does not grow with the size of a study.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass
from multiprocessing.connection import Connection
from types import ModuleType
from typing import Any

from threadpoolctl import threadpool_limits

from fem_slope.support.errors import ConvergenceError, InputError
from fem_slope.support.machine import cores
from fem_slope.support.version import VERSION

Outcome = dict[str, Any]
"""Plain JSON data with a "status"; that of a fault has a "cause" and a "message"."""

ATTEMPTS = 3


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

    def run(self, jobs: Iterator[Job], runs: int) -> Finished:
        """Yield each job once, with its outcomes, in the order in which they finish."""
        if self.scheduler is not None:
            from fem_slope.analyses.study.cluster import on_cluster

            yield from on_cluster(jobs, self.scheduler)
        elif min(self.processes, runs) > 1:
            yield from _on_processes(jobs, min(self.processes, runs))
        else:
            yield from ((job, perform(job)) for job in jobs)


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


def _on_processes(jobs: Iterator[Job], count: int) -> Finished:
    # A pool breaks whole when one of its processes dies, so each process has a pool of its own.
    context = multiprocessing.get_context("spawn")
    lifeline, held_end = context.Pipe(duplex=False)

    def new_pool() -> ProcessPoolExecutor:
        return ProcessPoolExecutor(1, context, initializer=_start_worker, initargs=(lifeline,))

    idle = deque(new_pool() for _ in range(count))
    running: dict[Future, tuple[ProcessPoolExecutor, Job, int]] = {}

    def start(pool: ProcessPoolExecutor, job: Job, attempt: int) -> None:
        try:
            with _main_hidden():
                running[pool.submit(perform, job)] = pool, job, attempt
        except BrokenProcessPool:  # it died while idle
            start(new_pool(), job, attempt)

    finished: list[tuple[Job, list[Outcome]]] = []
    try:
        while True:
            while idle and (job := next(jobs, None)) is not None:
                start(idle.pop(), job, 1)
            yield from finished  # after the workers have their next jobs, so that they need not wait
            finished = []
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                pool, job, attempt = running.pop(future)
                if not isinstance(future.exception(), BrokenProcessPool):
                    finished.append((job, future.result()))
                    idle.append(pool)
                elif attempt < ATTEMPTS:
                    start(new_pool(), job, attempt + 1)
                else:
                    message = f"its worker died {ATTEMPTS} times, perhaps for want of memory"
                    finished.append((job, job.faults("machine", message)))
                    idle.append(new_pool())
    finally:
        for pool in idle:
            pool.shutdown()
        held_end.close()
        for pool, _, _ in running.values():
            pool.shutdown()
        lifeline.close()


def _start_worker(lifeline: Connection) -> None:
    """Leave Ctrl-C to the client, and stop as soon as it lets go or is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        try:
            lifeline.poll(None)
        finally:
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _main_hidden() -> Iterator[None]:
    """A new process would run the user's script again, and its study with it. Jobs need none of it."""
    main = sys.modules["__main__"]
    sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main
