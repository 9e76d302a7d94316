"""What the ground is at many points, by the same kernels that the slices ask."""

from typing import NamedTuple

import numpy as np

from fem_slope.case.model import Case
from fem_slope.ground.frame import Frame
from fem_slope.ground.groundwater import pressure_head
from fem_slope.ground.properties import UNIT_WEIGHT, WET_GAIN, Properties, material_zones, mean_properties
from fem_slope.ground.strength.asking import SITE
from fem_slope.ground.strips import lay_strips, strip_at
from fem_slope.ground.water import (
    drained,
    pore_pressure,
    surface_pressure,
    table_level,
    table_pressure,
    water_pressure,
)
from fem_slope.ground.weight import overburden
from fem_slope.mesh.field import MeshField
from fem_slope.support.arrays import Floats, Ints, Structs
from fem_slope.support.compiled import LEAN, kernel


class Conditions(NamedTuple):
    """At mean properties, in kPa."""

    overburden: Floats
    pore_pressure: Floats
    """As it acts: none in an undrained material."""
    pond_pressure: Floats
    """Of open water, for a point on the ground."""
    vertical_stress: Floats
    """Effective."""
    below_top: Floats
    """The depth below the top of the layer, in m."""
    unit_weight: Floats
    """In kN/m³."""
    saturated: Floats
    """1 where the soil has pore pressure, whether or not that enters its strength; else 0."""


def conditions_at(case: Case, x: Floats, y: Floats) -> Conditions:
    """Arrays of the shape of `x`."""
    frame = Frame(case, "left")
    points = np.column_stack([x.ravel(), y.ravel()]) - frame.origin
    found = Conditions(*np.zeros((len(Conditions._fields), len(points))))
    seepage = pressure_head(case).seen_from(frame.origin, frame.sign)
    _fill(*lay_strips(frame), seepage, mean_properties(case), points, found)
    return Conditions(*(values.reshape(x.shape) for values in found))


def pond_pressure(case: Case, x: Floats, y: Floats, facing: Floats) -> Floats:
    """On ground whose outward normal has the x part `facing`. A wall has the water at its foot."""
    upright = np.where(np.abs(facing) > 1 - 1e-9, facing, 0)
    return conditions_at(case, x + upright * case.section.tolerance / 10, y).pond_pressure


def sites_at(case: Case, points: Floats, material: Ints) -> Structs:
    """Points as the strength models see them: unstrained, on a level plane, and in no random field."""
    sites = np.zeros(len(points), SITE)
    sites["material"], sites["zone"], sites["y"] = material, material_zones(case)[material], points[:, 1]
    if mean_properties(case).kinds is not None:
        found = conditions_at(case, *points.T)
        sites["below_top"], sites["vertical_stress"] = found.below_top, found.vertical_stress
        sites["normal"] = np.maximum(found.vertical_stress, 0)
        sites["saturated"] = found.saturated
    return sites


def is_wet(case: Case) -> bool:
    return case.has_table or any(each.water_table or each.mean("ru") for each in case.materials.values())


@kernel(**LEAN)
def _fill(
    strips: Structs, layers: Structs, seepage: MeshField, soil: Properties, points: Floats, found: Conditions
) -> None:
    for point in range(len(points)):
        x, y = points[point, 0], points[point, 1]
        strip = strips[strip_at(strips, x)]
        along = x - strip.left
        ground = strip.ground + strip.ground_slope * along
        above = overburden(strip, layers, soil, along, ground, y, y)
        layer = layers[above.layer]
        material, water = layer.material, water_pressure(strip, layer, seepage, x, y)
        total = above.stress + surface_pressure(strip, along, ground, table_level(strip, along))
        found.overburden[point], found.below_top[point] = above.stress, above.layer_top - y
        found.pond_pressure[point] = table_pressure(strip, along, y)
        pressure = pore_pressure(soil, material, water, above.stress)
        found.pore_pressure[point] = drained(soil.kinds, material) * pressure
        found.vertical_stress[point] = total - pressure
        found.unit_weight[point] = soil.uniform[material, UNIT_WEIGHT] + soil.uniform[material, WET_GAIN] * (
            table_level(layer, along) > y
        )
        found.saturated[point] = pressure > 0.0
