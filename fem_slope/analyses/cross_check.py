"""Static factors of safety by methods of slices, to set beside those from finite-element stresses."""

import math
from dataclasses import dataclass

from fem_slope.analyses.limit_equilibrium import given_shape, require_suited
from fem_slope.case.model import Case
from fem_slope.lem import tables
from fem_slope.lem.face import mean_soil
from fem_slope.lem.mechanism import Shape
from fem_slope.lem.search import GENERAL, Search
from fem_slope.slip.surface import SlipSurface, given_surface
from fem_slope.support.errors import ConvergenceError, InputError
from fem_slope.support.frozen import Frozen


@dataclass(frozen=True, eq=False)
class CrossCheck(Frozen):
    """An Fs is None where the method does not suit the surface, does not converge, or is unbounded."""

    bishop: float | None
    """On the given circle, or the critical one."""
    spencer: float | None
    """On the given surface, or the critical one of any shape."""
    surfaces: tuple[SlipSurface, ...]
    """The given surface, or the distinct local minima of both searches."""


def cross_check(case: Case) -> CrossCheck:
    """Without the seismic coefficients and the crack, which the finite elements' static stage lacks."""
    case = case.updated({"pseudo_static": {}} | ({"tension_crack": None} if case.tension_crack else {}))
    if (surface := given_surface(case)) is not None:
        return CrossCheck(_on_given(case, "bishop"), _on_given(case, "spencer"), (surface,))
    bishop = Search.run(case, tables.BISHOP).minima()
    spencer = Search.run(case, tables.SPENCER, GENERAL, thorough=False).minima()
    return CrossCheck(
        bishop[0].fs if bishop else None,
        spencer[0].fs if spencer else None,
        tuple(_surface(found.shape) for found in spencer + bishop),
    )


def _surface(shape: Shape) -> SlipSurface:
    return shape.mechanism(mean_soil(shape.face.case)).surface


def _on_given(case: Case, method: str) -> float | None:
    try:
        require_suited(case, method, "given")
        fs = given_shape(case, method)[0].solve(mean_soil(case))[0].fs
    except (InputError, ConvergenceError):
        return None
    return fs if math.isfinite(fs) else None
