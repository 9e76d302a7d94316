"""Soil that is consolidated drained and shaken undrained: below the water it takes another strength."""

from typing import Any

import numpy as np

from fem_slope.ground.strength.line import SHAKEN, Line, Lookup, Place, StrengthModel
from fem_slope.support.arrays import Floats
from fem_slope.support.compiled import LEAN, kernel


def parameters(value: Lookup) -> list[Any]:
    given = (value(f"seismic_strength.{key}") for key in ("cohesion", "friction_angle", "undrained_ratio"))
    cohesion, angle, ratio = (0.0 if each is None else each for each in given)
    return [cohesion, np.tan(np.radians(angle)), ratio]


@kernel(**LEAN)
def strength(numbers: Floats, place: Place, line: Line) -> Line:
    if place.loading != SHAKEN:
        return line
    return Line(max(numbers[0], numbers[2] * place.vertical_stress), numbers[1])


MODEL = StrengthModel("seismic_strength", parameters, strength)
