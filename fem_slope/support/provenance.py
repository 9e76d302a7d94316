"""What a result was made from, and when. Each digest is of the bytes that were read."""

import datetime
import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Any, NamedTuple, ParamSpec, TypeVar

from fem_slope.support.version import VERSION

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")


class InputFile(NamedTuple):
    role: str
    """Such as "case file" or "record"."""
    path: str
    sha256: str


class Origin(NamedTuple):
    """Where a case came from."""

    files: tuple[InputFile, ...] = ()
    changes: tuple[tuple[str, Any], ...] = ()
    """The keys that were set after its file was read, with their values."""


@dataclass(frozen=True)
class Provenance:
    version: str
    date: str | None = None
    """None in a result of version 0.1, which kept neither this nor its files."""
    files: tuple[InputFile, ...] = ()
    changes: tuple[str, ...] = ()


_listeners: ContextVar[tuple[list[InputFile], ...]] = ContextVar("listeners", default=())


@contextmanager
def noting_reads() -> Iterator[list[InputFile]]:
    """The files that this thread reads meanwhile."""
    files: list[InputFile] = []
    token = _listeners.set((*_listeners.get(), files))
    try:
        yield files
    finally:
        _listeners.reset(token)


def note_read(role: str, path: Path, content: bytes) -> None:
    if listeners := _listeners.get():
        file = InputFile(role, str(path.absolute()), hashlib.sha256(content).hexdigest())
        for files in listeners:
            files.append(file)


def stamped(analysis: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
    """Give the result of an analysis its provenance."""

    @wraps(analysis)
    def run(*arguments: Arguments.args, **named: Arguments.kwargs) -> Outcome:
        with noting_reads() as read:
            result = analysis(*arguments, **named)
        # The case as the caller gave it: an analysis makes changes of its own.
        origins = (getattr(each, "origin", None) for each in (*arguments, *named.values()))
        origin = next((each for each in origins if isinstance(each, Origin)), Origin())
        changes = (f"{key} removed" if v is None else f"{key} = {v!r}" for key, v in origin.changes)
        files = tuple(dict.fromkeys([*origin.files, *read]))
        today = datetime.date.today().isoformat()
        vars(result)["provenance"] = Provenance(VERSION, today, files, tuple(changes))
        return result

    return run
