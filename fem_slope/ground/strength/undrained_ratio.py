"""Undrained strength that is a share of the vertical effective stress: max(c, ratio × σ′v)."""

from typing import Any

from fem_slope.ground.strength.line import Line, Lookup, Place, StrengthModel
from fem_slope.support.arrays import Floats
from fem_slope.support.compiled import LEAN, kernel


def parameters(value: Lookup) -> list[Any]:
    return [value("undrained_ratio")]


@kernel(**LEAN)
def strength(numbers: Floats, place: Place, line: Line) -> Line:
    return Line(max(line.cohesion, numbers[0] * place.vertical_stress), 0.0)


MODEL = StrengthModel("undrained_ratio", parameters, strength)
