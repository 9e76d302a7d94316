"""Compile hot loops with numba, cached on disk."""

import hashlib
import os
import re
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, overload

import numba
import numpy as np
from numba.core import event

from fem_slope.support.code_cache import CodeCache
from fem_slope.support.progress import setting_up, task

Function = TypeVar("Function", bound=Callable[..., Any])

# Options for kernels that allocate nothing: without reference counts on the arrays they run much faster.
# Such a kernel must not return an array.
LEAN = {"_nrt": False}
# Kernels that only other kernels call compile much sooner without an entry from Python.
INNER = LEAN | {"no_cpython_wrapper": True}
# A bare True would make numba compile the kernel it is passed to once more, for that value.
any_bool: Any = np.bool_


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """``numba.njit`` without the GIL or checks on division, and with a cache that cannot go stale."""
    if function is None:
        return lambda function: kernel(function, **options)
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}
    compiled = numba.njit(**options)(function)
    # numba watches only a kernel's own file, and would keep a caller compiled against an old callee.
    folder = Path(numba.config.CACHE_DIR or _user_cache()) / _fingerprint(function.__code__.co_filename)
    with suppress(RuntimeError):  # no folder can be written
        compiled._cache = CodeCache(function, folder)
    return compiled


def _user_cache() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(home or os.path.expanduser("~/.cache")) / "fem_slope"  # noqa: PTH111 (never raises)


@cache
def _fingerprint(path: str) -> str:
    """A digest of a source file and of all the package's files that it imports, however indirectly."""
    files, seen = [Path(path)], {Path(path)}
    for file in files:
        files += [other for other in dict.fromkeys(_source(file)[1]) if other not in seen]
        seen.update(_source(file)[1])
    # Machine code names its modules, so a file that has moved must not find what it compiled before.
    named = (f"{file.parent.name}/{file.name}".encode() + _source(file)[0] for file in files)
    return hashlib.sha256(b"".join(named)).hexdigest()[:16]


@cache
def _source(file: Path) -> tuple[bytes, list[Path]]:
    text, root = file.read_bytes(), Path(__file__).parents[2]
    imported: list[Path] = []
    for module, names in re.findall(r"^from (fem_slope\S*) import (\([^)]*|.*)", text.decode(), re.MULTILINE):
        stem = root / module.replace(".", "/")
        inner = (stem / f"{name}.py" for name in re.findall(r"\w+", names))
        imported += inner if stem.is_dir() else [stem.with_suffix(".py")]
    return text, [other for other in imported if other.is_file()]


class _Announcer(event.Listener):
    """Say why a first run pauses. numba compiles under one lock, so the events nest."""

    def __init__(self) -> None:
        self.depth, self.open = 0, ExitStack()

    def on_start(self, _: Any) -> None:
        if self.depth == 0:
            self.open.enter_context(task("Compiling (first run only)"))
            self.open.enter_context(setting_up())
        self.depth += 1

    def on_end(self, _: Any) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.open.close()


event.register("numba:compile", _Announcer())
