"""The strength of each quadrature point, as the ground gives it."""

import numpy as np

from fem_slope.case.model import Case
from fem_slope.fem.model import Model
from fem_slope.fem.solver.elements import Strength
from fem_slope.fem.solver.lanes import packed
from fem_slope.ground.properties import Properties, material_zones, mean_properties
from fem_slope.ground.strength.line import own_lines
from fem_slope.support.arrays import Ints


def point_strength(
    case: Case, model: Model, soil: Properties, zones: Ints, reduction: float = 1.0
) -> Strength:
    """Of one sample, with c, tan φ and tan ψ divided by `reduction`. Dilation is held to the friction."""
    cohesion, tan_friction = (values / reduction for values in own_lines(soil, zones))
    angles = np.radians([material.dilation_angle for material in case.materials.values()])
    tan_dilation = np.tan(angles)[model.point_material] / reduction
    friction, dilation = np.arctan(tan_friction), np.arctan(np.minimum(tan_dilation, tan_friction))
    return Strength(*map(packed, (cohesion, np.sin(friction), np.cos(friction), np.sin(dilation))))


def mean_strength(case: Case, model: Model, reduction: float = 1.0) -> Strength:
    zones = material_zones(case)[model.point_material]
    return point_strength(case, model, mean_properties(case), zones, reduction)
