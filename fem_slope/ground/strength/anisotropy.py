"""Bedding: its strength on planes near it, the material's own on those across it, and linear between."""

import math
from typing import Any

import numpy as np

from fem_slope.ground.strength.line import Line, Lookup, Place, StrengthModel, between
from fem_slope.support.arrays import Floats
from fem_slope.support.compiled import LEAN, kernel


def parameters(value: Lookup) -> list[Any]:
    keys = "angle", "within", "beyond", "friction_angle"
    *angles, friction = (np.radians(value(f"anisotropy.{key}")) for key in keys)
    return [*angles, value("anisotropy.cohesion"), np.tan(friction)]


@kernel(**LEAN)
def strength(numbers: Floats, place: Place, line: Line) -> Line:
    angle, within, beyond, bedding = numbers[0], numbers[1], numbers[2], Line(numbers[3], numbers[4])
    off = abs((place.inclination - angle + math.pi / 2) % math.pi - math.pi / 2)
    if off <= within + 1e-6:
        return bedding
    return line if off >= beyond else between(bedding, line, (off - within) / (beyond - within))


MODEL = StrengthModel("anisotropy", parameters, strength)
