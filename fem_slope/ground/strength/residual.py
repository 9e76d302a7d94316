"""Softening: c and tan φ go linearly to their residual values with plastic shear strain."""

from typing import Any

import numpy as np

from fem_slope.ground.strength.line import Line, Lookup, Place, StrengthModel, between, shear_on
from fem_slope.support.arrays import Floats
from fem_slope.support.compiled import LEAN, kernel


def parameters(value: Lookup) -> list[Any]:
    friction = np.tan(np.radians(value("residual.friction_angle")))
    return [value("residual.cohesion"), friction, value("residual.strain")]


@kernel(**LEAN)
def strength(numbers: Floats, place: Place, line: Line) -> Line:
    residual, normal = Line(numbers[0], numbers[1]), max(place.normal, 0.0)
    if shear_on(residual, normal) > shear_on(line, normal):
        return line  # straining never adds strength
    return between(line, residual, min(place.plastic_strain / numbers[2], 1.0))


MODEL = StrengthModel("residual", parameters, strength)
