"""Newmark's rigid block, which slides one way whenever the ground outruns its yield coefficient."""

import numpy as np

from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.units import G


def slide(acceleration: Floats, dt: float, ky: float) -> Floats:
    """Displacement (m) at each sample, driven by the positive accelerations (g)."""
    return _integrate(acceleration, dt, ky)[0]


def final_displacement(acceleration: Floats, dt: float, ky: float) -> float:
    """Displacement (m) at rest: a block still moving when the record ends slides on to a stop."""
    displacement, last_velocity = _integrate(acceleration, dt, ky)
    return float(displacement[-1] + last_velocity**2 / (2 * ky * G))


def _integrate(acceleration: Floats, dt: float, ky: float) -> tuple[Floats, float]:
    """The trapezoidal rule at the record's own step, with no relative acceleration while at rest.

    Substeps along straight lines would do worse: they cut the peaks between samples, and lose up to a
    tenth of the distance at 0.02 s. This agrees with band-limited interpolation instead.
    """
    if not 0 < ky < np.inf:
        raise InputError(
            f"ky = {ky:g}: must be above 0 and finite; at 0 or less the block never stops sliding"
        )
    first, *excesses = ((acceleration - ky) * G).tolist()
    relative, velocity, displacements = max(first, 0.0), 0.0, [0.0]
    for excess in excesses:
        next_relative = excess if velocity > 0 else max(excess, 0.0)
        next_velocity = velocity + (relative + next_relative) * dt / 2
        if next_velocity <= 0:
            next_relative = next_velocity = 0.0
        displacements.append(displacements[-1] + (velocity + next_velocity) * dt / 2)
        relative, velocity = next_relative, next_velocity
    return np.array(displacements), velocity
