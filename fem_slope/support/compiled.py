"""Compile hot loops with numba, cached on disk."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from functools import cached_property, partial
from typing import Any, TypeVar, overload

from numba import types
from numba.core import event
from numba.core.registry import CPUDispatcher

from fem_slope.support.code_cache import CodeCache
from fem_slope.support.forking import can_fork, together
from fem_slope.support.linking import Pipeline
from fem_slope.support.progress import setting_up, task

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILING = "Compiling (first run only)"
# For kernels that allocate nothing: without reference counts on the arrays they run much faster.
# Such a kernel must not return an array.
LEAN = {"_nrt": False}
# Each is spelled out, or a kernel would inherit it from whichever caller came first.
_DEFAULTS = {"nogil": True, "error_model": "numpy", "_nrt": True, "fastmath": False, "forceinline": False}


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(*, shared: bool = False, **options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, shared: bool = False, **options: Any) -> Any:
    """``numba.njit`` without the GIL or checks on division, and with a cache that cannot go stale.

    A kernel is compiled anew into each one that calls it, unless it is `shared`. Share a large one that
    several call.
    """
    if function is None:
        return partial(kernel, shared=shared, **options)
    options = _DEFAULTS | options | {"nopython": True, "no_cfunc_wrapper": True}
    compiled = (_Kernel if shared else _CopiedKernel)(function, {}, options, Pipeline)
    if not function.__closure__:  # whose source does not say what it does
        compiled._cache = CodeCache(function)
    return compiled


def compile_for(compiled: Any, *arguments: Any) -> Callable[..., Any]:
    """Its entry for arguments like these."""
    return compiled.compile(tuple(map(compiled.typeof_pyval, arguments)))


def is_new(compiled: Any, *arguments: Any) -> bool:
    """Whether it has yet to be compiled, for arguments like these or for any, and a rehearsal would help."""
    if compiled.overloads or not can_fork():
        return False
    return compiled._cache.lacks(tuple(map(compiled.typeof_pyval, arguments)), compiled.targetctx)


def rehearse(jobs: Sequence[Callable[[], Any]]) -> None:
    """Run some jobs side by side, for the code that they leave in the cache."""

    def attempt(job: Callable[[], Any]) -> None:
        with suppress(Exception):  # the real work will say so, if it fails too
            job()

    with task(COMPILING), setting_up():
        together([partial(attempt, job) for job in jobs])


class Repeated:
    """A kernel whose caller promises to give it arguments of the same types every time. numba's own look at
    them takes a tenth of a small time step."""

    def __init__(self, compiled: Any) -> None:
        self._kernel = compiled
        self._entry: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any) -> Any:
        self._entry = self._entry or compile_for(self._kernel, *arguments)
        return self._entry(*arguments)


class _Kernel(CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        """A constant argument would otherwise have it compiled once more, for that value."""
        plain = {name: types.unliteral(kind) for name, kind in kws.items()}
        return super().get_call_template(tuple(map(types.unliteral, args)), plain)


class _CopiedKernel(_Kernel):
    """Python calls this, and kernels call a twin that has no entry from Python."""

    @cached_property
    def _twin(self) -> Any:
        return _Kernel(self.py_func, {}, self.targetoptions | {"no_cpython_wrapper": True}, Pipeline)

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self._twin)


class _Compiling(event.Listener):
    """Say why a first run pauses. numba compiles under one lock, so the events nest."""

    def __init__(self) -> None:
        self.depth, self.open = 0, ExitStack()

    def on_start(self, _: Any) -> None:
        if self.depth == 0:
            self.open.enter_context(task(COMPILING))
            self.open.enter_context(setting_up())
        self.depth += 1

    def on_end(self, _: Any) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.open.close()


event.register("numba:compile", _Compiling())
