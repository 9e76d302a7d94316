"""Keep a process, and those that it starts, to the files under some paths."""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from fem_slope.support.errors import InputError

_VARIABLE = "FEM_SLOPE_CONFINED_TO"


@contextmanager
def confined_to(roots: Iterable[Path]) -> Iterator[None]:
    os.environ[_VARIABLE] = json.dumps([os.path.realpath(root) for root in roots])
    try:
        yield
    finally:
        del os.environ[_VARIABLE]


def is_under(path: str | Path, *roots: str | Path) -> bool:
    """Once its links are followed. The roots have none."""
    real = Path(os.path.realpath(path))
    return any(map(real.is_relative_to, roots))


def require_within_reach(path: str | Path) -> None:
    if _VARIABLE in os.environ and not is_under(path, *json.loads(os.environ[_VARIABLE])):
        raise InputError(
            "is outside the case's folder, and the case did not name it when it was opened; copy it into "
            "the folder, or save and open the workbench again"
        )
