"""Subset simulation as a sampler, for failures too rare to meet by chance."""

from dataclasses import dataclass

import numpy as np

from fem_slope.reliability.estimate import Estimate, LimitState, evaluate, require_random
from fem_slope.reliability.levels import Levels, check_size, descend
from fem_slope.reliability.samplers import KEPT_FAILURES, block_size, unresolved_notes
from fem_slope.reliability.shifts import mean_shifts
from fem_slope.reliability.variables import Variables
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.progress import Advance


@dataclass(frozen=True)
class SubsetSimulation:
    """Each level has `samples`, and is drawn by Markov chains from the worst tenth of the one before.

    A probability of 10⁻ⁿ takes about n levels. After `levels` with no failure, or at a level that cannot
    advance, the estimate is a bound.
    """

    samples: int = 1000
    seed: int = 0
    levels: int = 12

    def __call__(self, variables: Variables, limit_state: LimitState) -> Estimate:
        require_random(variables)
        check_size(self.samples, variables.size, "samples")
        if self.levels < 1:
            raise InputError(f"levels = {self.levels}: must be at least 1")
        log = _Log(variables, limit_state)
        levels = descend(log.solve, variables.size, self.samples, self.seed, self.levels)
        margins, weights = np.concatenate(log.margins), levels.weights
        failed, counted = ~(margins > 0), weights > 0
        probability, low, high = _probability(levels, margins)
        is_bound = bool(levels.stalled) or probability == 0
        unresolved = int(np.isnan(margins[counted]).sum())
        first = margins[: self.samples][np.isfinite(margins[: self.samples])]
        return Estimate(
            pf=high if is_bound else probability,
            interval=(0.0 if is_bound else low, high),
            is_bound=is_bound,
            evaluations=len(margins),
            failures=int((margins[counted] <= 0).sum()),
            unresolved=unresolved,
            margin_mean=float(first.mean()) if len(first) else None,
            margin_std=float(first.std()) if len(first) else None,
            margins=margins,
            weights=weights,
            failed_values=log.failed_values,
            convergence=np.array(
                [
                    (levels.cost(count), *_probability(levels.first(count), margins))
                    for count in range(1, len(levels.solution) + 1)
                ]
            ),
            warnings=(*levels.doubts(failed, "the samples"), *unresolved_notes(unresolved, len(margins))),
            shifts=mean_shifts(variables.names, np.vstack(log.standings), (weights * failed)[margins <= 0]),
            levels=levels,
        )


def _probability(levels: Levels, margins: Floats) -> tuple[float, float, float]:
    """Of what is not known to be safe, and the ends of an interval that allows for either outcome."""
    perhaps = levels.chance(~(margins > 0))
    return perhaps.probability, levels.chance(margins <= 0).interval[0], perhaps.interval[1]


class _Log:
    """Asks the limit state in blocks, and keeps what the estimate needs."""

    def __init__(self, variables: Variables, limit_state: LimitState) -> None:
        self.variables, self.limit_state = variables, limit_state
        self.margins: list[Floats] = []
        self.standings: list[Floats] = []
        self.failed_values = np.empty((0, variables.size))

    def solve(self, normals: Floats, advance: Advance) -> tuple[Floats, np.ndarray]:
        known, block = len(self.margins), block_size(self.variables, len(normals))
        for start in range(0, len(normals), block):
            values = self.variables.transform(normals[start : start + block])
            self.margins.append(margins := evaluate(self.limit_state, values))
            failing = values[margins <= 0]
            self.standings.append(self.variables.standings(failing))
            self.failed_values = np.vstack([self.failed_values, failing[:KEPT_FAILURES]])[:KEPT_FAILURES]
            advance(len(values))
        margins = np.concatenate(self.margins[known:])
        return np.where(np.isnan(margins), -np.inf, margins), ~(margins > 0)
