"""Progress of long jobs. Silent unless a display is installed, as the command line does."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

Advance = Callable[[int], None]
Display = Callable[[str, int | None], AbstractContextManager[Advance]]

_displays: list[Display] = []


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
