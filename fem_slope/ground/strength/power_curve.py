"""Strength that follows a power of the normal stress: τ = a (σ′ + tension)^b."""

from typing import Any

from fem_slope.ground.strength.line import Line, Lookup, Place, StrengthModel
from fem_slope.support.arrays import Floats
from fem_slope.support.compiled import LEAN, kernel


def parameters(value: Lookup) -> list[Any]:
    return [value("power_curve.a"), value("power_curve.b"), value("power_curve.tension")]


@kernel(**LEAN)
def strength(numbers: Floats, place: Place, _: Line) -> Line:
    a, b, stress = numbers[0], numbers[1], place.normal + numbers[2]
    if stress <= 0.0:
        return Line(0.0, 0.0)
    shear = a * stress**b
    slope = b * shear / stress
    return Line(shear - slope * place.normal, slope)


MODEL = StrengthModel("power_curve", parameters, strength)
