"""Monte Carlo and weighted uniform simulation."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fem_slope.reliability.estimate import Estimate, LimitState, evaluate, require_random
from fem_slope.reliability.intervals import (
    binomial_interval,
    effective_count,
    normal_tail,
    reliability_index,
    replicate_interval,
)
from fem_slope.reliability.sequences import lattice_points
from fem_slope.reliability.shifts import mean_shifts
from fem_slope.reliability.variables import Variables
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.progress import task

KEPT_FAILURES, RANKED_FAILURES = 100, 100_000
VALUES_AT_ONCE = 1_000_000
REPLICATES = 4
MAX_UNIFORM_VARIABLES = 12


@dataclass(frozen=True)
class MonteCarlo:
    """Independent draws. With the same seed, a larger run begins with the smaller one."""

    samples: int = 100_000
    seed: int = 0

    def __call__(self, variables: Variables, limit_state: LimitState) -> Estimate:
        require_random(variables)
        _require_samples(self.samples, 1)
        generator = np.random.default_rng(self.seed)
        margins, failing = _evaluate_all(
            lambda start, stop: generator.standard_normal((stop - start, variables.size)),
            self.samples,
            variables,
            limit_state,
        )
        failures, unresolved = np.cumsum(margins <= 0), np.cumsum(np.isnan(margins))
        convergence = [
            (count, (failures[count - 1] + unresolved[count - 1]) / count)
            + binomial_interval(failures[count - 1], count, unresolved[count - 1])
            for count in _checkpoints(10, self.samples)
        ]
        return _estimate(variables, margins, None, failing, np.array(convergence))


@dataclass(frozen=True)
class WeightedUniform:
    """Points spread evenly over a box of the underlying normals, weighted by their density.

    The box reaches `half_width` deviations each way: by default 3.9 for 500 points, rising to
    5.5 for a million. The probability outside it is added to the top of the interval.
    """

    samples: int = 500
    seed: int = 0
    half_width: float | None = None

    def __call__(self, variables: Variables, limit_state: LimitState) -> Estimate:
        require_random(variables)
        _require_samples(self.samples, 8 * REPLICATES)
        if variables.size > MAX_UNIFORM_VARIABLES:
            raise InputError(
                f"weighted uniform simulation cannot cover {variables.size} random values (a "
                f"random field has one for each point): beyond {MAX_UNIFORM_VARIABLES} a single "
                "point takes all the weight; use the monte-carlo sampler"
            )
        if self.half_width is not None and not 0 < self.half_width <= 8:
            raise InputError(f"half_width = {self.half_width}: must be above 0 and at most 8")
        reach = self.half_width or reliability_index(0.02 / self.samples)
        outside = 1 - (1 - 2 * normal_tail(reach)) ** variables.size
        normals = reach * (2 * lattice_points(self.samples, variables.size, REPLICATES, self.seed) - 1)
        weights = np.exp(-0.5 * np.einsum("ij,ij->i", normals, normals))
        weights /= weights.sum()
        margins, failing = _evaluate_all(
            lambda start, stop: normals[start:stop], self.samples, variables, limit_state
        )
        convergence = [
            (count, *_weighted_probability(margins[:count], weights[:count], outside))
            for count in _checkpoints(8 * REPLICATES, self.samples)
        ]
        estimate = _estimate(variables, margins, weights, failing, np.array(convergence))
        notes = list(estimate.warnings)
        if (effective := effective_count(weights)) < 10:
            notes.append(
                f"The weight rests on about {effective:.0f} of the {self.samples:,} points, too "
                "few to trust the estimate or its interval. Take more points, or use Monte Carlo."
            )
        if outside > estimate.pf:
            notes.append(
                f"The box of ±{reach:.1f} deviations leaves out a probability of {outside:.1g}, "
                "more than the estimate, which may be too low. Take more points, or use FORM."
            )
        return replace(estimate, warnings=tuple(notes))


def _require_samples(samples: int, least: int) -> None:
    if samples < least:
        raise InputError(f"samples = {samples}: this sampler needs at least {least}")


def _checkpoints(first: int, last: int) -> list[int]:
    return sorted({round(count) for count in np.geomspace(min(first, last), last, 40).tolist()})


class _Failing(NamedTuple):
    values: Floats
    """Of the first few."""
    standings: Floats
    """Of the first many."""


def block_size(variables: Variables, count: int) -> int:
    """The samples to ask for at once, which bounds the memory."""
    return max(1, min(VALUES_AT_ONCE // variables.size, max(500, count // 20), 50_000))


def unresolved_notes(unresolved: int, samples: int) -> list[str]:
    return [
        f"{unresolved:,} of the {samples:,} samples could not be solved. They count as "
        "failures in the estimate; its interval allows for either outcome."
    ] * (unresolved > 0)


def _evaluate_all(
    normals: Callable[[int, int], Floats], count: int, variables: Variables, limit_state: LimitState
) -> tuple[Floats, _Failing]:
    """Every margin, and the first failures."""
    block, margins = block_size(variables, count), np.empty(count)
    kept, standings = np.empty((0, variables.size)), np.empty((0, len(variables)))
    with task("Sampling", count) as advance:
        for start in range(0, count, block):
            stop = min(start + block, count)
            values = variables.transform(normals(start, stop))
            margins[start:stop] = evaluate(limit_state, values)
            failed = np.flatnonzero(margins[start:stop] <= 0)
            kept = np.vstack([kept, values[failed[: KEPT_FAILURES - len(kept)]]])
            if room := RANKED_FAILURES - len(standings):
                standings = np.vstack([standings, variables.standings(values[failed[:room]])])
            advance(stop - start)
    return margins, _Failing(kept, standings)


def _weighted_probability(margins: Floats, weights: Floats, outside: float) -> tuple[float, float, float]:
    """The weighted share that is not known to be safe, and the ends of its interval."""
    replicate = np.arange(len(margins)) % REPLICATES
    total = np.bincount(replicate, weights).astype(float)

    def share(failed: np.ndarray) -> tuple[float, float, float]:
        sums = np.bincount(replicate, weights * failed).astype(float)
        ratio = float(sums.sum() / total.sum())
        if 0 < ratio < 1:
            return ratio, *replicate_interval(sums, total)
        effective = effective_count(weights)
        return ratio, *binomial_interval(ratio * effective, effective)

    probability, _, high = share(~(margins > 0))
    return probability, share(margins <= 0)[1], min(1.0, high + outside)


def _estimate(
    variables: Variables, margins: Floats, weights: Floats | None, failing: _Failing, convergence: Floats
) -> Estimate:
    _, probability, low, high = convergence[-1].tolist()
    failures, unresolved = int((margins <= 0).sum()), int(np.isnan(margins).sum())
    is_bound = failures + unresolved == 0
    notes = []
    if is_bound:
        notes.append(
            f"None of the {len(margins):,} samples failed, so the failure probability is given as "
            f"a bound: it is below {high:.2g}. Take more samples, or use subset or FORM, to estimate it."
        )
    notes += unresolved_notes(unresolved, len(margins))
    ranked = len(failing.standings)
    ranked_weights = np.ones(ranked) if weights is None else weights[margins <= 0][:ranked]
    finite = np.isfinite(margins)
    mean = std = None
    if finite.any():
        shares = None if weights is None else weights[finite]
        mean = float(np.average(margins[finite], weights=shares))
        std = math.sqrt(np.average((margins[finite] - mean) ** 2, weights=shares))
    return Estimate(
        pf=high if is_bound else probability,
        interval=(low, high),
        is_bound=is_bound,
        evaluations=len(margins),
        failures=failures,
        unresolved=unresolved,
        margin_mean=mean,
        margin_std=std,
        margins=margins,
        weights=weights,
        failed_values=failing.values,
        convergence=convergence,
        warnings=tuple(notes),
        shifts=mean_shifts(variables.names, failing.standings, ranked_weights),
    )
