"""Partial factors for a resistance that is linear in its variables (Wang, Chen & Yang 2022)."""

import numpy as np

from fem_slope.support.arrays import Floats


def separation(scatter: Floats, correlation: Floats) -> Floats:
    """The separation functions Φ, which share the deviation D of the resistance among its terms.

    `scatter` is the deviation of each term. With no correlation Φ = scatter / D; in any case
    Σ Φ scatter = D, so lowering each variable by β Φ deviations lowers the resistance by β D.
    """
    return correlation @ scatter / np.sqrt(scatter @ correlation @ scatter)


def partial_factors(separations: Floats, covs: Floats, beta: float) -> Floats:
    """γ = max(0, 1 - β Φ δ), which multiplies the mean of each variable."""
    return np.maximum(0, 1 - beta * separations * covs)
