"""Run jobs on local processes, and replace any that dies."""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from multiprocessing.connection import Connection
from types import ModuleType

from fem_slope.studies.execution.jobs import Finished, Job, Outcome, Runner, perform
from fem_slope.support.collector import collect_seldom

ATTEMPTS = 3


@contextmanager
def on_processes(count: int) -> Iterator[Runner]:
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

    def run(jobs: Iterator[Job]) -> Finished:
        finished: list[tuple[Job, list[Outcome]]] = []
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

    try:
        yield run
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
    collect_seldom()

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
