"""Use a second core for work that holds Python's lock, such as compiling, drawing and much of a response.

A copy of this process needs no imports and no pickled arguments, so it starts at once. Only the command line
makes them, and only on Linux: a caller's own process, and macOS's libraries, may not survive being copied.
"""

import ctypes
import os
import pickle
import select
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TypeVar

from fem_slope.support.machine import cores
from fem_slope.support.progress import silence

Value = TypeVar("Value")

_SET_PARENT_DEATH_SIGNAL = 1  # for Linux's prctl

_allowed = threading.Event()
_chores: list[Callable[[], object]] = []


def allow_forks() -> None:
    _allowed.set()


def forks_allowed() -> bool:
    return _allowed.is_set() and sys.platform == "linux" and cores() > 1


def can_fork() -> bool:
    """Not while another thread works, since the copy would find its locks taken for ever."""
    working = [thread for thread in threading.enumerate() if not thread.daemon]
    return forks_allowed() and working == [threading.current_thread()]


def when_idle(chore: Callable[[], object]) -> None:
    """Work that can be got ahead with, if this process ever has to wait for a copy."""
    if forks_allowed():
        _chores.append(chore)


def together(jobs: Sequence[Callable[[], Value]]) -> list[Value]:
    """What each job returns. The first runs here, and the others each in a copy, if one can be made.

    A job whose copy fails is run here too, so that its error is raised as it would have been.
    """
    with ExitStack() as stack:
        others = [stack.enter_context(started(job)) if can_fork() else job for job in jobs[1:]]
        return [job() for job in (*jobs[:1], *others)]


@contextmanager
def started(job: Callable[[], Value]) -> Iterator[Callable[[], Value]]:
    """Begin a job in a copy, and give a function that waits for what it returns. Ask `can_fork` first."""
    reading, writing = os.pipe()
    with open(reading, "rb") as pipe:  # noqa: PTH123
        try:
            with warnings.catch_warnings(action="ignore"):  # of the thread that draws the progress bars
                child = os.fork()
            if child == 0:
                pipe.close()
                _serve(job, writing)
        except OSError:
            child = 0
        finally:
            os.close(writing)

        def outcome() -> Value:
            while _chores and not select.select([pipe], [], [], 0)[0]:
                _chores.pop()()
            try:
                return pickle.load(pipe)
            except (EOFError, pickle.UnpicklingError):
                return job()

        try:
            yield outcome
        finally:
            with suppress(OSError):
                if child:
                    os.kill(child, signal.SIGKILL)
                    os.waitpid(child, 0)


def _serve(job: Callable[[], Any], writing: int) -> None:
    """It never returns, prints, outlives the parent, or runs what that means to run on its way out."""
    try:
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, int(signal.SIGKILL))
        silence()
        sys.stdout = sys.stderr = open(os.devnull, "w")  # noqa: PTH123, SIM115
        with open(writing, "wb") as pipe:  # noqa: PTH123
            pipe.write(pickle.dumps(job()))
    finally:
        os._exit(0)
