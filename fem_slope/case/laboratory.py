"""Fuzzy statistics of a few test results (Tong et al. 2024)."""

from collections.abc import Sequence

import numpy as np

from fem_slope.support.arrays import Floats


def fuzzy_statistics(results: Sequence[float] | Floats) -> tuple[float, float]:
    """The mean and deviation, with less weight on results far from the rest."""
    values = np.asarray(results, dtype=float)
    squares = (values - values.mean()) ** 2
    mean = np.average(values, weights=_membership(squares))
    spread = np.average(squares, weights=_membership((squares - values.var(ddof=1)) ** 2))
    return float(mean), float(np.sqrt(spread * len(values) / (len(values) - 1)))


def _membership(distance: Floats) -> Floats:
    span = np.ptp(distance)
    if span <= 1e-9 * distance.max():  # equal, but for rounding
        return np.ones_like(distance)
    # Measuring from the least distance scales all weights alike, and keeps them from underflowing.
    return np.exp(-2 * (distance - distance.min()) / span)
