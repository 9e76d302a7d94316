"""Cohesion that changes with depth: c + rate × max(0, datum - y), and never below zero."""

import math
from typing import Any

from fem_slope.ground.strength.line import Line, Lookup, Place, StrengthModel
from fem_slope.support.arrays import Floats
from fem_slope.support.compiled import LEAN, kernel


def parameters(value: Lookup) -> list[Any]:
    datum = value("cohesion_gradient.datum")
    return [value("cohesion_gradient.rate"), math.nan if datum is None else datum]


@kernel(**LEAN)
def strength(numbers: Floats, place: Place, line: Line) -> Line:
    rate, datum = numbers[0], numbers[1]
    depth = place.below_top if math.isnan(datum) else datum - place.y
    return Line(max(line.cohesion + rate * max(depth, 0.0), 0.0), line.tan_friction)


MODEL = StrengthModel("cohesion_gradient", parameters, strength)
