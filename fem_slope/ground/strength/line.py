"""What a strength model is asked, and what it answers."""

from collections.abc import Callable
from typing import Any, NamedTuple

from fem_slope.support.arrays import Floats
from fem_slope.support.compiled import LEAN, kernel

Lookup = Callable[[str], Any]
"""The value of a material's dotted key: its mean, or an array of draws."""
AT_REST, SHAKEN, DRAWN_DOWN = 0.0, 1.0, 2.0


class Place(NamedTuple):
    """A point in the ground, and a plane through it. Stresses are in kPa, positive in compression."""

    y: float
    below_top: float
    """The depth below the top of the layer."""
    vertical_stress: float
    """Effective, before any shaking: the soil, ponded water and loads above, less the pore pressure."""
    plastic_strain: float
    inclination: float
    """Of the plane, in radians anticlockwise from +x."""
    normal: float
    """The stress on the plane: effective, or total in an undrained material."""
    loading: float = AT_REST
    """How it is loaded. Only soil below the water counts as `SHAKEN`."""
    excess: float = 0.0
    """ru: the pore pressure that shaking has built up, as a share of the vertical effective stress."""


class Line(NamedTuple):
    """The strength as a straight line against the normal stress. Of a curve, the tangent at that stress."""

    cohesion: float
    tan_friction: float


class StrengthModel(NamedTuple):
    key: str
    """It applies to the materials that have this key."""
    parameters: Callable[[Lookup], list[Any]]
    """The numbers that `strength` reads. Written in NumPy, so that it serves draws as well as means."""
    strength: Callable[[Floats, Place, Line], Line]
    """A kernel, which is given the line so far: the material's own c and φ, after any earlier models."""


@kernel(**LEAN)
def shear_on(line: Line, normal: float) -> float:
    return line.cohesion + line.tan_friction * normal


@kernel(**LEAN)
def between(first: Line, second: Line, share: float) -> Line:
    return Line(
        first.cohesion + share * (second.cohesion - first.cohesion),
        first.tan_friction + share * (second.tan_friction - first.tan_friction),
    )
