"""Which inputs matter: how far from the usual they lie, on average, in the samples that fail."""

from collections.abc import Sequence

import numpy as np

from fem_slope.reliability.intervals import effective_count
from fem_slope.reliability.levels import Levels
from fem_slope.support.arrays import Floats

LEAST_FAILURES, DEVIATIONS = 10, 2.5


def mean_shifts(names: Sequence[str], standings: Floats, weights: Floats) -> dict[str, float] | None:
    """In standard deviations, the largest first, from the failed samples' standings and weights.

    None if too few carry the weight.
    """
    if round(effective_count(weights)) < LEAST_FAILURES:
        return None
    means = np.average(standings, axis=0, weights=weights).tolist()
    return dict(sorted(zip(names, means, strict=True), key=lambda pair: -abs(pair[1])))


def chance_shift(failed: np.ndarray, weights: Floats | None, levels: Levels | None) -> float:
    """What an input that plays no part seldom passes. A family of chains counts as one failure."""
    count = (
        levels.families(failed) if levels else effective_count(failed * (1.0 if weights is None else weights))
    )
    return DEVIATIONS / max(count, 1) ** 0.5
