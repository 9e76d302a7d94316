"""Progress of long jobs. Silent unless a display is installed, as the command line does."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

Advance = Callable[[int], None]
Display = Callable[[str, int | None], AbstractContextManager[Advance]]

LOG_INTERVAL_VARIABLE = "FEM_SLOPE_LOG_INTERVAL"
"""The workbench sets it, to hear more often from a command that it has started."""

_displays: list[Display] = []
_pauses: list[list[float]] = []  # the start of each, and its end once it has one


@contextmanager
def task(description: str, total: int | None = None) -> Iterator[Advance]:
    """Yield a function to call with the units of work just done."""
    if not _displays:
        yield lambda done: None
        return
    with _displays[-1](description, total) as advance:
        yield advance


@contextmanager
def shown_by(display: Display) -> Iterator[None]:
    _displays.append(display)
    try:
        yield
    finally:
        _displays.remove(display)


def silence() -> None:
    """For a copy of the process, which must leave the terminal alone."""
    _displays.clear()


@contextmanager
def setting_up() -> Iterator[None]:
    """Work that is done once, such as compiling, and says nothing of the time that is left."""
    _pauses.append(pause := [time.monotonic()])
    try:
        yield
    finally:
        pause.append(time.monotonic())


class Pace:
    """The time left for a task. The clock starts with the first work done, since workers compile too."""

    def __init__(self, total: int | None) -> None:
        self.total, self.count = total, 0
        self._first: tuple[float, int] | None = None

    def advance(self, done: int) -> None:
        self.count += done
        self._first = self._first or (time.monotonic(), self.count)

    def seconds_left(self) -> float | None:
        """None until a second of work has been timed."""
        if not (self.total and self._first) or self.count == self._first[1]:
            return None
        (start, counted), now = self._first, time.monotonic()
        paused = sum(max([*pause, now][1] - max(pause[0], start), 0) for pause in _pauses)
        worked = now - start - paused
        return worked * (self.total - self.count) / (self.count - counted) if worked >= 1 else None
