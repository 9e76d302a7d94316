"""Run the responses side by side, and stop them all if one fails."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar

from fem_slope.support.forking import started
from fem_slope.support.progress import task

Each = TypeVar("Each")
Extra = TypeVar("Extra")
Tick = Callable[[int], None]


def side_by_side(
    jobs: Sequence[Callable[[Tick], Each]], steps: int, extra: Callable[[], Extra], threads: int
) -> tuple[list[Each], Extra]:
    """Each job tells its argument of the steps it makes. `extra` goes to the thread that is free first."""
    stop = threading.Event()
    with task("Shaking", len(jobs) * steps) as advance, ThreadPoolExecutor(threads) as pool:

        def tick(done: int) -> None:
            if stop.is_set():
                raise InterruptedError
            advance(done)

        def last() -> Extra:
            tick(0)
            return extra()

        running, besides = [pool.submit(job, tick) for job in jobs], pool.submit(last)
        futures: list[Future[Any]] = [*running, besides]
        try:
            for finished in wait(futures, return_when=FIRST_EXCEPTION).done:
                finished.result()
        finally:
            stop.set()
    return [each.result() for each in running], besides.result()


def one_apart(
    jobs: Sequence[Callable[[Tick], Each]], steps: int, extra: Callable[[], Extra], quickest: int
) -> tuple[list[Each], Extra]:
    """The same for two jobs, where the process can be copied: threads lose a tenth to Python's lock. The copy
    takes the quickest and `extra`, so the progress is that of the other."""

    def apart() -> tuple[Each, Extra]:
        return jobs[quickest](lambda _: None), extra()

    with task("Shaking", steps) as advance, started(apart) as outcome:
        done = [jobs[1 - quickest](advance)]
        other, besides = outcome()
    done.insert(quickest, other)
    return done, besides
