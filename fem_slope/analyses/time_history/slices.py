"""Limit equilibrium, which works on a thread of its own beside the finite elements."""

from concurrent.futures import ThreadPoolExecutor
from typing import Self

from fem_slope.analyses.time_history import block_comparison
from fem_slope.analyses.time_history.after_shaking import AfterShaking
from fem_slope.analyses.time_history.block_comparison import Yielding
from fem_slope.analyses.time_history.cross_check import (
    CrossCheck,
    WholeSlope,
    cross_check,
    mechanisms_at_rest,
)
from fem_slope.case.model import Case
from fem_slope.lem.search.limits import set_limits


class SlicesBeside:
    """Each answer is waited for when it is first asked for."""

    def __init__(self, case: Case) -> None:
        self._case, self._thread = case, ThreadPoolExecutor(1)
        self._check = self._thread.submit(cross_check, case)
        self._yielding = self._thread.submit(lambda: block_comparison.yielding(case, self.check))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._thread.shutdown(cancel_futures=True)

    def finish(self) -> None:
        """Wait for the thread to end."""
        self._thread.shutdown()

    @property
    def check(self) -> CrossCheck:
        return self._check.result()

    @property
    def yielding(self) -> Yielding | None:
        return self._yielding.result()

    def unweakened(self) -> AfterShaking | None:
        """For a slope that keeps its strength: what the slices found before the shaking."""
        check = self.check
        fs = check.spencer or check.bishop
        return None if fs is None else AfterShaking(fs, check.critical)

    def mechanisms(self) -> WholeSlope | None:
        """Found on the caller's thread."""
        self._yielding.result()  # it works in the scratch space of the same searches
        return mechanisms_at_rest(self._case, self.check)

    def limits(self) -> tuple[str, ...]:
        if self.check.governing is None:
            return ()
        shapes = "arcs and wedges" if self._case.surface.follow_base else "circles only"
        return (f"{shapes} that the mesh resolves", *set_limits(self.check.governing))
