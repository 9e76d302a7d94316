"""The strength at a point, as a straight line against the effective normal stress."""

from typing import Any, NamedTuple

from fem_slope.ground.properties import Properties
from fem_slope.support.arrays import Ints
from fem_slope.support.compiled import INNER, kernel


class Line(NamedTuple):
    cohesion: Any
    tan_friction: Any


@kernel(**INNER)
def own_line(soil: Properties, zone: int) -> Line:
    """The c and tan φ that the material states."""
    return Line(soil.strength[zone], soil.strength[zone + 1])


def own_lines(soil: Properties, zones: Ints) -> Line:
    """Arrays of the same, for many zones and for every sample of a batch."""
    return Line(soil.strength[..., zones], soil.strength[..., zones + 1])
