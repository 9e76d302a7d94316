"""Tell a polyline that finds weaker ground from one that only exploits the method of slices.

In clay without friction, a search can bend a surface into a deep bowl on which the interslice shear is
nothing, although the mass must shear through to pass the bend. Its Fs is up to a fifth too low. There the
circle is a true mechanism, and limit analysis shows it to be within a few per cent of the exact answer.
"""

import numpy as np

from fem_slope.lem.mechanism import Shape
from fem_slope.lem.tables import Records, Soil

FRICTIONAL = 0.15  # the share of the strength that friction gives
SAME_COHESION = 0.03
ALONG_THE_BASE = 0.2  # the share of a surface's length, beyond which it is a slab and not a bowl


def is_bowl(polyline: Shape, circle: Shape, soil: Soil) -> bool:
    """Whether a polyline lies in the same frictionless soil as the critical circle, mostly off the base."""
    bent, round_ = polyline.solve(soil)[1], circle.solve(soil)[1]
    if _is_frictional(bent) or _is_frictional(round_):
        return False
    if _mean_cohesion(bent) < (1 - SAME_COHESION) * _mean_cohesion(round_):
        return False
    strips, length = polyline.face.problem.strips, bent["length"].sum()
    strip = strips[np.searchsorted(strips["left"], bent["x"]) - 1]
    height = bent["y"] - strip["base"] - strip["base_slope"] * (bent["x"] - strip["left"])
    return bool(bent["length"][height < 2e-3 * length].sum() < ALONG_THE_BASE * length)


def _is_frictional(slices: Records) -> bool:
    friction = np.maximum(slices["normal"], 0) @ slices["friction"]
    return bool(friction >= FRICTIONAL * (friction + slices["cohesion"].sum()))


def _mean_cohesion(slices: Records) -> float:
    return float(slices["cohesion"].sum() / slices["length"].sum())
