"""Samples of strength, as coefficients on which the resistance of any surface depends linearly."""

from typing import NamedTuple

import numpy as np

from fem_slope.case.model import Case
from fem_slope.ground.properties import material_zones
from fem_slope.ground.strength.line import own_lines
from fem_slope.ground.variability import strength_variability
from fem_slope.support.arrays import Floats

DRAWS_AT_ONCE = 100_000


class StrengthSamples(NamedTuple):
    coefficients: Floats
    """One row a sample: each material's c, and then each one's tan φ."""
    clipped: float
    """The share of samples with a draw moved back into its physical range."""


def sample_strengths(case: Case, count: int, seed: int) -> StrengthSamples:
    """A single sample if no strength is random."""
    inputs, zones = strength_variability(case), material_zones(case)[:-1]
    generator, count = np.random.default_rng(seed), count if len(inputs.variables) else 1
    coefficients, clipped = np.empty((count, 2 * len(zones))), 0
    for start in range(0, count, DRAWS_AT_ONCE):
        rows = slice(start, min(start + DRAWS_AT_ONCE, count))
        drawn = inputs.draw(generator.standard_normal((rows.stop - start, inputs.variables.size)))
        coefficients[rows] = np.hstack(own_lines(drawn.properties, zones))
        clipped += int(drawn.clipped.sum())
    return StrengthSamples(coefficients, clipped / count)
