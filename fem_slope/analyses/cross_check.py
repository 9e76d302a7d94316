"""What the methods of slices say of a slope, to set beside the finite elements."""

import math
from dataclasses import dataclass

from fem_slope.analyses.limit_equilibrium import given_shape, require_suited
from fem_slope.analyses.mechanisms import Mechanisms, find_mechanisms
from fem_slope.analyses.random_inputs import STRENGTHS, has_random_strength
from fem_slope.case.model import Case
from fem_slope.fem.resolution import Resolution
from fem_slope.lem import tables
from fem_slope.lem.face import mean_soil
from fem_slope.lem.mechanism import Shape
from fem_slope.lem.search import CIRCULAR, GENERAL, Search
from fem_slope.slip.surface import SlipSurface, given_surface
from fem_slope.support.errors import ConvergenceError, InputError

# A surface that the mesh cannot resolve matters if the finite elements' Fs is this many times its own.
UNSEEN = 1.05
WELL_RESOLVED = 0.35  # a mesh about three times finer than the least that will do


@dataclass(frozen=True, eq=False)
class CrossCheck:
    """An Fs is None where the method does not suit the surface, does not converge, or is unbounded."""

    bishop: float | None
    """On the given circle, or the critical one."""
    spencer: float | None
    """On the given surface, or the critical one of any shape that can slide."""
    surfaces: tuple[SlipSurface, ...]
    """The given surface, or the distinct local minima of both searches."""
    circles: Search | None = None
    governing: Search | None = None


def cross_check(case: Case) -> CrossCheck:
    """Without the seismic coefficients and the crack, which the finite elements' static stage lacks."""
    case = case.updated({"pseudo_static": {}} | ({"tension_crack": None} if case.tension_crack else {}))
    if (surface := given_surface(case)) is not None:
        return CrossCheck(_on_given(case, "bishop"), _on_given(case, "spencer"), (surface,))
    circles = Search.run(case, tables.BISHOP)
    general = Search.run(
        case, tables.SPENCER, GENERAL if case.surface.follow_base else CIRCULAR, thorough=False
    )
    governing = general.governing()
    bishop, spencer = (
        circles.minima(),
        (governing if any(e.bowl for e in governing.faces) else general).minima(),
    )
    return CrossCheck(
        bishop[0].fs if bishop else None,
        spencer[0].fs if spencer else None,
        tuple(surface_of(found.shape) for found in general.minima() + bishop),
        circles,
        governing,
    )


def mechanisms_at_rest(case: Case, check: CrossCheck) -> Mechanisms | None:
    """None with a given surface, with no random strength, or where nothing drives the slope."""
    if check.circles is None or check.governing is None or not has_random_strength(case):
        return None
    general = None if check.governing.kind == CIRCULAR else check.governing
    if not (general or check.circles).minima():
        return None
    return find_mechanisms(check.circles, general, STRENGTHS)


def unresolved_doubts(search: Search | None, resolution: Resolution, fs: float) -> list[str]:
    """Say so if the finite elements' `fs` is too high because their mesh cannot see what governs."""
    for least, shape in search.minima()[:1] if search else []:
        surface = surface_of(shape)
        if fs > UNSEEN * least and (finer := resolution.shortfall(surface)) > WELL_RESOLVED:
            left, right = surface.points[[0, -1], 0]
            size = 0.8 * WELL_RESOLVED * resolution.size_at(surface) / finer
            return [
                f"The mesh is too coarse to resolve the surface that governs, from x = {left:z.1f} to "
                f"{right:z.1f}. Limit equilibrium gives it Fs = {least:.3f}, against {fs:.3f} here. Use a "
                f"mesh.size of {size:.2g}, on a section of that part alone if need be."
            ]
    return []


def surface_of(shape: Shape) -> SlipSurface:
    return shape.mechanism(mean_soil(shape.face.case)).surface


def _on_given(case: Case, method: str) -> float | None:
    try:
        require_suited(case, method, "given")
        fs = given_shape(case, method)[0].solve(mean_soil(case))[0].fs
    except (InputError, ConvergenceError):
        return None
    return fs if math.isfinite(fs) else None
