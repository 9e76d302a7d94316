"""Newmark's sliding block, to set beside the finite elements' permanent displacement."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fem_slope.analyses.time_history.cross_check import CrossCheck, as_modelled
from fem_slope.case.model import Case
from fem_slope.case.site import is_column
from fem_slope.fem.model import Model
from fem_slope.lem.block import final_displacement
from fem_slope.lem.yielding import yielding_surface
from fem_slope.motion.shaking import Shaking
from fem_slope.slip.surface import SlipSurface
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import ConvergenceError, InputError
from fem_slope.support.frozen import Frozen

Yielding = tuple[float, SlipSurface]


@dataclass(frozen=True, eq=False)
class BlockComparison(Frozen):
    """Displacements in m, in the direction in which the slope slides, under horizontal shaking alone."""

    ky: float
    """By Spencer's method, in g."""
    surface: SlipSurface
    rigid: float
    """Driven by the record."""
    decoupled: float | None
    """Driven by a linear response's mean acceleration of the sliding mass, if one was computed."""
    decoupled_by: str = "elastic"
    """That response: the equivalent-linear one, where there are both."""


def yielding(case: Case, check: CrossCheck) -> Yielding | None:
    """The yield coefficient and its surface; None if there is none above zero."""
    if is_column(case):
        return None
    case = as_modelled(case)
    try:
        ky, surface = yielding_surface(case, "spencer", check.governing)
    except (InputError, ConvergenceError):
        return None
    return (ky, surface) if 0 < ky < math.inf and surface else None


def sliding_mass_weights(model: Model, surface: SlipSurface) -> Floats:
    """Weights on the degrees of freedom that give the mean horizontal motion of the soil above a surface."""
    basis = model.finer_basis()
    x, y = np.asarray(basis.global_coordinates()) + model.origin[:, None, None]
    height = y - np.interp(x, surface.points[:, 0], surface.points[:, 1], left=np.inf, right=np.inf)
    if not (height > 0).any():  # a sliver of a mass: take the soil nearest to it
        distance = np.hypot(x - surface.points[:, 0].mean(), y - surface.points[:, 1].mean())
        height = 1.001 * distance.min() - distance
    mass = (height >= 0) * basis.dx * model.elasticity.density[:, None]
    shares = np.array([(np.asarray(shape[0]) * mass).sum(axis=1) for shape in basis.basis])
    return np.bincount(2 * model.node[basis.element_dofs].ravel(), shares.ravel(), model.dofs) / mass.sum()


def compare(found: Yielding, shaking: Shaking, masses: Mapping[str, Floats]) -> BlockComparison:
    """`masses` has the sliding mass's acceleration in each linear response."""
    ky, surface = found
    # Ground that accelerates to the right throws the mass to the left.
    sign = 1 if surface.slides_toward == "left" else -1
    by = "equivalent-linear" if "equivalent-linear" in masses else "elastic"
    decoupled = final_displacement(sign * masses[by], shaking.dt, ky) if masses else None
    rigid = final_displacement(sign * shaking.horizontal, shaking.dt, ky)
    return BlockComparison(ky, surface, rigid, decoupled, by)
