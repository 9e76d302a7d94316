"""A rock mass by Hoek, Carranza-Torres and Corkum (2002): σ₁ - σ₃ = ucs x^a, with x = mb σ₃ / ucs + s.

With k = dσ₁/dσ₃, Mohr's circle touches the envelope at σ′ = σ₃ + (σ₁ - σ₃) / (k + 1), where
τ = (σ₁ - σ₃) √k / (k + 1) and tan φ = (k - 1) / 2√k.
"""

import math
from typing import Any

import numpy as np

from fem_slope.ground.strength.line import Line, Lookup, Place, StrengthModel
from fem_slope.support.arrays import Floats
from fem_slope.support.compiled import LEAN, kernel


def parameters(value: Lookup) -> list[Any]:
    ucs, gsi, mi, disturbance = (value(f"hoek_brown.{key}") for key in ("ucs", "gsi", "mi", "disturbance"))
    mb = mi * np.exp((gsi - 100) / (28 - 14 * disturbance))
    s = np.exp((gsi - 100) / (9 - 3 * disturbance))
    a = 0.5 + (np.exp(-gsi / 15) - np.exp(-20 / 3)) / 6
    return [ucs, mb, s, a]


@kernel(**LEAN)
def strength(numbers: Floats, place: Place, _: Line) -> Line:
    ucs, mb, s, a = numbers[0], numbers[1], numbers[2], numbers[3]
    # The equation for σ′ is x + x mb / (2 x^(1 - a) + a mb) = reach, and each pass cuts the error eightfold.
    # A tangent that touches nearby is wrong by the square of what is left.
    reach = mb * place.normal / ucs + s
    if reach <= 0.0:
        return Line(0.0, 0.0)
    x, power = reach, math.sqrt(0.6 * reach)
    for _pass in range(3):
        x = reach / (1.0 + mb / (2.0 * power + a * mb))
        power = x ** (1.0 - a)
    k, difference = 1.0 + a * mb / power, ucs * x / power
    normal = ucs * (x - s) / mb + difference / (k + 1.0)
    slope = 0.5 * (k - 1.0) / math.sqrt(k)
    return Line(difference * math.sqrt(k) / (k + 1.0) - slope * normal, slope)


MODEL = StrengthModel("hoek_brown", parameters, strength)
