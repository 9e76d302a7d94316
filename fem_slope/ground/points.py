"""What the ground is at many points, by the same kernels that the slices ask."""

from typing import NamedTuple

import numpy as np

from fem_slope.case.model import Case
from fem_slope.ground.frame import Frame
from fem_slope.ground.properties import Properties, mean_properties
from fem_slope.ground.strips import lay_strips, strip_at
from fem_slope.ground.water import hydrostatic_pressure, pore_pressure
from fem_slope.ground.weight import overburden
from fem_slope.support.arrays import Floats, Structs
from fem_slope.support.compiled import LEAN, kernel


class Conditions(NamedTuple):
    """At mean properties, in kPa."""

    overburden: Floats
    pore_pressure: Floats
    pond_pressure: Floats
    """Of open water, for a point on the ground."""


def conditions_at(case: Case, x: Floats, y: Floats) -> Conditions:
    """Arrays of the shape of `x`."""
    frame = Frame(case, "left")
    points = np.column_stack([x.ravel(), y.ravel()]) - frame.origin
    found = Conditions(*np.zeros((len(Conditions._fields), len(points))))
    _fill(*lay_strips(frame), mean_properties(case), points, found)
    return Conditions(*(values.reshape(x.shape) for values in found))


def is_wet(case: Case) -> bool:
    return case.water_line is not None or any(material.mean("ru") for material in case.materials.values())


@kernel(**LEAN)
def _fill(strips: Structs, layers: Structs, soil: Properties, points: Floats, found: Conditions) -> None:
    for point in range(len(points)):
        x, y = points[point, 0], points[point, 1]
        strip = strips[strip_at(strips, x)]
        along = x - strip.left
        above = overburden(strip, layers, soil, along, strip.ground + strip.ground_slope * along, y, y)
        water = hydrostatic_pressure(strip, along, y)
        found.overburden[point], found.pond_pressure[point] = above.stress, water
        found.pore_pressure[point] = pore_pressure(soil, layers[above.layer].material, water, above.stress)
