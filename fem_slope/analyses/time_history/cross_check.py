"""What the methods of slices say of a slope, to set beside the finite elements."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from fem_slope.case.model import Case
from fem_slope.case.site import is_column
from fem_slope.ground.properties import mean_properties
from fem_slope.ground.variability import has_random_strength
from fem_slope.lem import layout
from fem_slope.lem.choices import given_shape, require_suited
from fem_slope.lem.samples.mechanisms import find_mechanisms
from fem_slope.lem.search.faces import CIRCULAR, GENERAL, Search
from fem_slope.slip.surface import SlipSurface, given_surface
from fem_slope.support.errors import ConvergenceError, InputError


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
    critical: SlipSurface | None = None
    """Spencer's surface, or else Bishop's."""


def as_modelled(case: Case, strength: str | None = None) -> Case:
    """Without what the finite elements lack: seismic coefficients, a crack, a drawdown."""
    return case.updated({"pseudo_static": {"strength": strength}, "tension_crack": None, "drawdown": None})


def cross_check(case: Case) -> CrossCheck:
    """Of the slope as the finite elements' static stage has it."""
    if is_column(case):
        return CrossCheck(None, None, ())
    case = as_modelled(case)
    if (surface := given_surface(case)) is not None:
        return CrossCheck(_on_given(case, "bishop"), _on_given(case, "spencer"), (surface,), critical=surface)
    circles = Search.run(case, layout.BISHOP)
    general = Search.run(
        case, layout.SPENCER, GENERAL if case.surface.follow_base else CIRCULAR, thorough=False
    )
    governing = general.governing()
    bishop, spencer = (
        circles.minima(),
        (governing if any(e.bowl for e in governing.faces) else general).minima(),
    )
    return CrossCheck(
        bishop[0].fs if bishop else None,
        spencer[0].fs if spencer else None,
        tuple(found.shape.surface() for found in general.minima() + bishop),
        circles,
        governing,
        next((found.shape.surface() for found in spencer + bishop), None),
    )


class WholeSlope(NamedTuple):
    """What all its mechanisms come to, at rest."""

    pf: float
    beta_at_mean: float
    """Of the surface that governs at mean values, alone."""
    likeliest: SlipSurface


def mechanisms_at_rest(case: Case, check: CrossCheck) -> WholeSlope | None:
    """None with a given surface, with no random strength, or where nothing drives the slope."""
    if check.circles is None or check.governing is None or not has_random_strength(case):
        return None
    general = None if check.governing.kind == CIRCULAR else check.governing
    if not (general or check.circles).minima():
        return None
    found = find_mechanisms(check.circles, general, strength_only=True)
    return WholeSlope(found.pf, found.beta_at_mean, found.contributing[0].shape.surface())


def _on_given(case: Case, method: str) -> float | None:
    try:
        require_suited(case, method, "given")
        fs = given_shape(case, method)[0].solve(mean_properties(case))[0].fs
    except (InputError, ConvergenceError):
        return None
    return fs if math.isfinite(fs) else None
