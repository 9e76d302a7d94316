"""Excess pore pressure takes the strength down to the liquefied one, Sr, on one Mohr-Coulomb line:

    tan φ* = (1 − ru) tan φ′,   c* = max((1 − ru) c′, Sr − σ′v tan φ*)

with σ′v the vertical effective stress before shaking. Sr is never above the strength before shaking.
"""

import math
from typing import Any

from fem_slope.ground.cyclic import ATMOSPHERE, liquefied_strength, resistance
from fem_slope.ground.strength.line import Line, Lookup, Place, StrengthModel, shear_on
from fem_slope.support.arrays import Floats
from fem_slope.support.compiled import LEAN, kernel

LIQUEFIED = 0.7  # the ru from which soil is taken to have only Sr after the shaking


def parameters(value: Lookup) -> list[Any]:
    """The resistance comes along, so that a sample's cycles are counted on its own draws."""
    return [*liquefied_strength(value), *resistance(value)]


@kernel(**LEAN)
def strength(numbers: Floats, place: Place, line: Line) -> Line:
    if place.excess <= 0.0:
        return line
    stress, left = max(place.vertical_stress, 0.0), 1.0 - place.excess
    liquefied = numbers[0] * stress
    if numbers[1] > 0.0:
        liquefied += numbers[1] * math.exp(5.379 * (stress / ATMOSPHERE) ** 0.1)
    liquefied, friction = min(liquefied, shear_on(line, stress)), left * line.tan_friction
    return Line(max(left * line.cohesion, liquefied - stress * friction), friction)


MODEL = StrengthModel("liquefaction", parameters, strength)
