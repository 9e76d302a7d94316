"""The strength in a drawdown of soil that was consolidated with no shear: d + σ′ tan ψ."""

from typing import Any

import numpy as np

from fem_slope.ground.strength.line import DRAWN_DOWN, Line, Lookup, Place, StrengthModel
from fem_slope.support.arrays import Floats
from fem_slope.support.compiled import LEAN, kernel


def parameters(value: Lookup) -> list[Any]:
    friction = np.tan(np.radians(value("undrained_envelope.friction_angle")))
    return [value("undrained_envelope.cohesion"), friction]


@kernel(**LEAN)
def strength(numbers: Floats, place: Place, line: Line) -> Line:
    return Line(numbers[0], numbers[1]) if place.loading == DRAWN_DOWN else line


MODEL = StrengthModel("undrained_envelope", parameters, strength)
