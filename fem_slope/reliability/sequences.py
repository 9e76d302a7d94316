"""Evenly spread points, dealt from independent replicates so that their error can be measured."""

from functools import cache

import numpy as np

from fem_slope.support.arrays import Floats, Ints


def sobol_points(count: int, dimensions: int, replicates: int, seed: int) -> Floats:
    """Points strictly inside the unit cube; point i belongs to sequence i % replicates.

    A point depends on its number and the seed but not on `count`, so a set can be extended.
    """
    from scipy.stats import qmc

    points = np.empty((count, dimensions))
    for replicate in range(min(replicates, count)):
        own = points[replicate::replicates]
        sequence = qmc.Sobol(dimensions, bits=30, seed=np.random.default_rng([seed, replicate]))
        own[:] = sequence.random_base2((len(own) - 1).bit_length())[: len(own)]
    return points + 2.0**-31


def lattice_points(count: int, dimensions: int, replicates: int, seed: int) -> Floats:
    """Points in the unit cube; point i belongs to randomly shifted lattice i % replicates.

    A lattice cannot be extended, but for a few hundred points it is more even than Sobol's.
    """
    generator = np.random.default_rng(seed)
    points = np.empty((count, dimensions))
    for replicate in range(replicates):
        own = points[replicate::replicates]
        lattice = np.outer(generator.permutation(len(own)), _lattice_step(len(own), dimensions))
        own[:] = (lattice % len(own) / len(own) + generator.random(dimensions)) % 1
    return points


@cache
def _lattice_step(count: int, dimensions: int) -> tuple[int, ...]:
    """Of some rank-one lattices, the step of the one whose points keep farthest apart."""
    trials = int(np.clip(4e6 // (count * dimensions), 10, 2000))
    steps = np.random.default_rng(0).integers(1, count, (trials, dimensions))
    steps[:, 0] = 1
    multiples = np.arange(1, count // 2 + 1)[:, None]

    def spacing(step: Ints) -> int:
        offsets = multiples * step % count
        return int(np.square(np.minimum(offsets, count - offsets)).sum(axis=1).min())

    return tuple(max(steps, key=spacing).tolist())
