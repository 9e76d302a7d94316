"""Evenly spread points, dealt from independent replicates so that their error can be measured."""

from functools import cache

import numpy as np

from fem_slope.support.arrays import Floats, Ints

SOBOL_REPLICATES = 8
HYPERCUBE_SIZE = 16


def extensible_normals(sampling: str, count: int, dimensions: int, seed: int) -> tuple[Floats, Ints]:
    """Standard normals (count, dimensions), and the independent replicate that each row is in.

    A row depends on its number and the seed but not on `count`, so a study can be extended.
    """
    from scipy.special import ndtri
    from scipy.stats import qmc

    numbers = np.arange(count)
    if sampling == "monte-carlo" or dimensions == 0:
        return np.random.default_rng(seed).standard_normal((count, dimensions)), numbers
    replicate = numbers % SOBOL_REPLICATES if sampling == "sobol" else numbers // HYPERCUBE_SIZE
    points = np.empty((count, dimensions))
    for number, size in enumerate(np.bincount(replicate).tolist()):
        generator = np.random.default_rng([seed, number])
        if sampling == "sobol":
            drawn = qmc.Sobol(dimensions, bits=52, rng=generator).random_base2((size - 1).bit_length())
        else:
            drawn = qmc.LatinHypercube(dimensions, rng=generator).random(HYPERCUBE_SIZE)
        points[replicate == number] = drawn[:size]
    return ndtri(np.clip(points, 1e-16, 1 - 1e-16)), replicate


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
