"""The contract between a limit state and a sampler, and the estimate that comes of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from fem_slope.reliability.intervals import reliability_index
from fem_slope.reliability.levels import Levels
from fem_slope.reliability.variables import Variables
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.frozen import Frozen

LimitState = Callable[[Floats], Floats]
"""Values (samples, variables.size) to margins (samples,).

A margin at or below zero is a failure. NaN says that the sample could not be solved.
"""


def _nothing() -> Floats:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class Estimate(Frozen):
    """A failure probability. Only `pf` is required of a sampler; the rest enriches the report."""

    pf: float
    """Unresolved samples count as failures. When `is_bound`, the top of `interval`."""
    interval: tuple[float, float] | None = None
    """95 % confidence; None for a method that does not sample."""
    is_bound: bool = False
    """All that is known is that the probability lies below `pf`, as when no sample failed."""
    evaluations: int = 0
    failures: int = 0
    unresolved: int = 0
    margin_mean: float | None = None
    margin_std: float | None = None
    margins: Floats = field(default_factory=_nothing, repr=False)
    weights: Floats | None = field(default=None, repr=False)
    """The probability that each margin stands for; None when they are equal."""
    failed_values: Floats = field(default_factory=_nothing, repr=False)
    """The values of the first few samples that failed, one a row."""
    convergence: Floats = field(default_factory=_nothing, repr=False)
    """Rows of evaluations so far, estimate, and the two ends of its interval."""
    design_point: Mapping[str, float] | None = None
    """The most probable failing values; for a field, the mean over its sites."""
    sensitivities: Mapping[str, float] | None = None
    """A unit vector, positive where raising the variable raises the margin."""
    warnings: tuple[str, ...] = ()
    shifts: Mapping[str, float] | None = None
    """How many deviations from its median each variable lies in the samples that fail, the farthest first."""
    levels: Levels | None = field(default=None, repr=False)
    """Those of subset simulation."""

    @property
    def beta(self) -> float:
        """The reliability index -Phi^-1(pf)."""
        return reliability_index(self.pf)


Sampler = Callable[[Variables, LimitState], Estimate]


def evaluate(limit_state: LimitState, values: Floats) -> Floats:
    """Call a limit state, and hold it to one margin for each row."""
    margins = np.asarray(limit_state(values), dtype=float)
    if margins.shape != (len(values),):
        raise InputError(
            f"the limit state returned shape {margins.shape} for {len(values)} samples: it must "
            "return one margin for each row of values; take a variable as values[:, column]"
        )
    return margins


def require_random(variables: Variables) -> None:
    if not any(variable.std > 0 for variable in variables.members):
        raise InputError(
            "nothing is random, so there is no probability to estimate; give a property a "
            "deviation, as in cohesion = { mean = 15, std = 3 }"
        )
