"""Nested levels of ever rarer samples, reached by Markov chains, and the probability of any event on them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem_slope.reliability.intervals import binomial_interval, effective_count
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.errors import InputError
from fem_slope.support.frozen import Frozen
from fem_slope.support.progress import Advance, task

CHAIN = 10  # samples in a chain; so one in this many goes on to the next level
LEAST_SAMPLES, MOST_VALUES = 5 * CHAIN, 300_000_000
FIRST_STEP, ACCEPTANCE = 0.6, 0.44
# Chains that move less than this are following the solver's noise, or have reached the worst that can happen.
LEAST_STEP, LEAST_ACCEPTANCE = 0.02, 0.15
FEW_FAMILIES = 3.0

Solve = Callable[[Floats, Advance], tuple[Floats, np.ndarray]]
"""Standard normals, a row a sample, to each one's score, of which the lower is worse, and whether it
fails."""


class Chance(NamedTuple):
    probability: float
    size: float
    """The number of independent samples that would give the probability as well."""

    @property
    def interval(self) -> tuple[float, float]:
        return binomial_interval(self.probability * self.size, self.size)


@dataclass(frozen=True, eq=False)
class Levels(Frozen):
    """Arrays of (levels, samples). A chain that stays where it is repeats a solution."""

    solution: Ints
    """The number of each sample's solution, in the order in which they were asked for."""
    family: Ints
    """The sample of the first level that it descends from."""
    goes_on: np.ndarray
    """Whether it lies within the next level."""
    solutions: int
    stalled: str = ""
    """Why there is no further level, though too few samples fail."""

    @property
    def samples(self) -> int:
        return self.solution.shape[1]

    @property
    def probabilities(self) -> Floats:
        """Of each level."""
        return np.cumprod(np.r_[1.0, self.goes_on[:-1].mean(axis=1)], dtype=float)

    @cached_property
    def _stands_for(self) -> Floats:
        """What lies within the next level is counted there."""
        return ~self.goes_on * self.probabilities[:, None] / self.samples

    @property
    def weights(self) -> Floats:
        """The probability that each solution stands for. They sum to one."""
        return np.bincount(self.solution.ravel(), self._stands_for.ravel(), self.solutions).astype(float)

    def cost(self, count: int) -> int:
        """The solutions that the first few levels took."""
        return self.samples + (count - 1) * (self.samples - _chains(self.samples))

    def first(self, count: int) -> "Levels":
        goes_on = np.vstack([self.goes_on[: count - 1], np.zeros(self.samples, bool)])
        return Levels(self.solution[:count], self.family[:count], goes_on, self.solutions)

    def by_family(self, event: np.ndarray) -> Floats:
        """What each family adds to the probability of an event, which is given for each solution."""
        weights = self._stands_for * event[self.solution]
        return np.bincount(self.family.ravel(), weights.ravel(), self.samples).astype(float)

    def chance(self, event: np.ndarray) -> Chance:
        """Families are independent, however alike their members, so their scatter is the whole error: within
        chains and between levels (Chan and Lai 2013)."""
        parts = self.by_family(event)
        total = min(float(parts.sum()), 1.0)
        if len(self.solution) == 1 or total > 1 - 1e-12:
            return Chance(total, self.samples)
        if total == 0:
            return Chance(0.0, self._size_of_nothing())
        squares = float(np.square(parts / total).sum())
        # With few families the scatter is understated, by the share of one.
        relative = max(squares - 1 / self.samples, 1e-300) / max(1 - squares, 0.5)
        return Chance(total, max((1 - total) / (total * relative), 1.0))

    def _size_of_nothing(self) -> float:
        """For an event that would lie within the last level, but was not met: one trial a family."""
        families = effective_count(np.bincount(self.family[-1]).astype(float))
        level = float(self.probabilities[-1])
        return max(families / level / (1 + 2 / math.sqrt(families)), self.samples)

    def families(self, event: np.ndarray) -> float:
        """The number of equal, independent families that those with the event are as good as."""
        return effective_count(self.by_family(event))

    def doubts(self, failed: np.ndarray, samples_key: str) -> list[str]:
        rarest = self.probabilities[-1]
        if self.stalled:
            return [
                f"Subset simulation cannot advance past a probability of {rarest:.1g}: {self.stalled}. "
                f"So there is only a bound. Raise {samples_key} to lower it."
            ]
        if not self.families(failed):
            return [
                f"No sample failed by level {len(self.solution)}, the last that is allowed, so there is only "
                "a bound. More levels would lower it."
            ]
        if len(self.solution) > 1 and self.families(failed) < FEW_FAMILIES:
            return [
                "The failures descend from only one or two samples of the first level, so the probability is "
                f"rough, and another way of failing may be missed. Raise {samples_key}."
            ]
        return []


class _Level(NamedTuple):
    normals: Floats
    score: Floats
    failed: np.ndarray
    solution: Ints
    family: Ints

    def rows(self, rows: Ints | slice) -> "_Level":
        return _Level._make(values[rows] for values in self)


def check_size(samples: int, dimensions: int, key: str) -> None:
    if samples < LEAST_SAMPLES:
        raise InputError(f"{key} = {samples}: subset simulation needs at least {LEAST_SAMPLES} a level")
    if samples * dimensions > MOST_VALUES:
        raise InputError(
            f"{key} = {samples:,}: a level of {dimensions:,} random values a sample will not fit in memory; "
            f"it is the number for each level, so lower it to {min(MOST_VALUES // dimensions, 2000):,}"
        )


def descend(
    solve: Solve, dimensions: int, samples: int, seed: int | list[int], most: int, label: str = "Sampling"
) -> Levels:
    """Au and Beck's subset simulation, until a tenth of a level fails, or for `most` levels."""
    walk = _Chains(solve, np.random.default_rng(seed))
    with task(f"{label}, level 1", samples) as advance:
        level = walk.solved(
            walk.generator.standard_normal((samples, dimensions)), np.arange(samples), advance
        )
    rows: list[tuple[Ints, Ints, np.ndarray]] = []
    stalled = ""
    while len(rows) + 1 < most and level.failed.sum() < _chains(samples):
        inside = _worst(level.score, _chains(samples))
        if not inside.any():
            stalled = "all its samples give the same answer, and nothing says which is nearer to failing"
            break
        if level.failed[inside].all():  # the rest are all alike
            break
        with task(f"{label}, level {len(rows) + 2}", samples - _chains(samples)) as advance:
            following = walk.within(level, inside, advance)
        if following is None:
            stalled = "its chains no longer move, as happens when the answer is flat or can get no worse"
            break
        rows.append((level.solution, level.family, inside))
        level = following
    rows.append((level.solution, level.family, np.zeros(samples, bool)))
    solution, family, goes_on = map(np.array, zip(*rows, strict=True))
    return Levels(solution, family, goes_on, walk.solutions, stalled)


def _chains(samples: int) -> int:
    return math.ceil(samples / CHAIN)


def _worst(score: Floats, count: int) -> np.ndarray:
    """About `count` samples. Those that tie go together, and are left out if they are the most."""
    threshold = np.partition(score, count - 1)[count - 1]
    inside, below = score <= threshold, score < threshold
    return below if inside.all() or (inside.mean() > 0.5 and below.any()) else inside


class _Chains:
    def __init__(self, solve: Solve, generator: np.random.Generator) -> None:
        self.solve, self.generator, self.step, self.solutions = solve, generator, FIRST_STEP, 0

    def solved(self, normals: Floats, family: Ints, advance: Advance) -> _Level:
        score, failed = self.solve(normals, advance)
        self.solutions += len(normals)
        return _Level(
            normals, score, failed, np.arange(self.solutions - len(normals), self.solutions), family
        )

    def within(self, level: _Level, inside: np.ndarray, advance: Advance) -> _Level | None:
        """The next level. All its chains take each step together; None if they cannot move."""
        samples, chains = len(inside), _chains(len(inside))
        # Short of a tie that was left out, or else up to the last that was kept.
        gap = inside.sum() < chains
        ceiling = np.nextafter(level.score[~inside].min(), -np.inf) if gap else level.score[inside].max()
        seeds = np.resize(self.generator.permutation(np.flatnonzero(inside)), chains)
        result, moves = level.rows(np.resize(seeds, samples)), 0
        for number, start in enumerate(range(chains, samples, chains), 1):
            count = min(chains, samples - start)
            now = result.rows(slice(start - chains, start - chains + count))
            noise = self.generator.standard_normal(now.normals.shape)
            trial = self.solved(
                math.sqrt(1 - self.step**2) * now.normals + self.step * noise, now.family, advance
            )
            moved = trial.score <= ceiling
            for values, old, new in zip(result, now, trial, strict=True):
                values[start : start + count] = np.where(moved, new.T, old.T).T
            self.step = min(self.step * math.exp((moved.mean() - ACCEPTANCE) / math.sqrt(number)), 1.0)
            moves += int(moved.sum())
        return None if self.step < LEAST_STEP or moves < LEAST_ACCEPTANCE * (samples - chains) else result
