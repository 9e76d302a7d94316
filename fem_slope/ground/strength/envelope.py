"""Strength that is linear between given points. The end segments run on, the first down to zero."""

from typing import Any

from fem_slope.case.model import Case
from fem_slope.ground.strength.line import Line, Lookup, Place, StrengthModel
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.compiled import LEAN, kernel


def parameters(value: Lookup) -> list[Any]:
    return [number for point in value("envelope") for number in point]


@kernel(**LEAN)
def strength(numbers: Floats, place: Place, _: Line) -> Line:
    at = 0
    while at + 4 < len(numbers) and numbers[at + 2] < place.normal:
        at += 2
    slope = (numbers[at + 3] - numbers[at + 1]) / (numbers[at + 2] - numbers[at])
    cohesion = numbers[at + 1] - slope * numbers[at]
    return Line(cohesion, slope) if cohesion + slope * place.normal > 0.0 else Line(0.0, 0.0)


def envelope_doubts(case: Case, material: Ints, normal: Floats) -> list[str]:
    """For the materials and the normal stresses along a surface."""
    return [
        f"The normal stress in {name} reaches {most:.0f} kPa, past the last point of its envelope at "
        f"{soil.envelope[-1][0]:g} kPa. The last segment was run on, which may overstate the strength; add a "
        "point."
        for number, (name, soil) in enumerate(case.materials.items())
        if soil.envelope and (most := normal[material == number].max(initial=0)) > 1.05 * soil.envelope[-1][0]
    ]


MODEL = StrengthModel("envelope", parameters, strength)
