"""Which inputs matter: how far from the usual they lie, on average, in the samples that fail."""

from collections.abc import Sequence

import numpy as np

from fem_slope.support.arrays import Floats

LEAST_FAILURES = 10


def mean_shifts(names: Sequence[str], standings: Floats, weights: Floats) -> dict[str, float] | None:
    """In standard deviations, the largest first, from the failed samples' standings and weights.

    None if too few carry the weight.
    """
    if not weights.any() or weights.sum() ** 2 < (LEAST_FAILURES - 0.5) * np.square(weights).sum():
        return None
    means = np.average(standings, axis=0, weights=weights).tolist()
    return dict(sorted(zip(names, means, strict=True), key=lambda pair: -abs(pair[1])))
