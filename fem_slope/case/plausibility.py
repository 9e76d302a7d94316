"""Spot likely slips in a valid case."""

from collections.abc import Iterator, Mapping

import numpy as np

from fem_slope.case.materials import Material
from fem_slope.case.section import Section
from fem_slope.case.water import WaterLine
from fem_slope.support.errors import InputError

# The usual range of each property when it is not zero, and its unit.
USUAL = {
    "unit_weight": (4.0, 35.0, "kN/m³"),
    "youngs_modulus": (500.0, 2e8, "kPa (60 MPa is 60_000)"),
    "cohesion": (0.0, 9_000.0, "kPa"),
    "friction_angle": (1.6, 65.0, "degrees"),
    "friction_coefficient": (0.0, 2.2, "tan φ"),
}
POND = (
    "If it is ponded water, remove its region and draw the table of [water] above the ground; "
    "give any other weight under [[loads]]"
)


def doubts(materials: Mapping[str, Material], water: WaterLine | None, section: Section) -> Iterator[str]:
    for name, material in materials.items():
        for key, (low, high, unit) in USUAL.items():
            value = material.mean(key)
            if value and not low <= value <= high:
                yield f"materials.{name}.{key} = {value:g} is unusual; check that its units are {unit}."
        for key, variable in material.random_variables.items():
            if (variable.cov or 0) > 1.5:
                yield f"materials.{name}.{key}.cov = {variable.cov:g} is unusual; write 30 % as 0.3."
        if water is not None and material.mean("ru") > 0:
            yield f"materials.{name} has ru as well as the water table; their pore pressures are added."
    for name in _without_strength(materials, section):
        yield f"materials.{name} has no strength, so nothing holds it up. {POND}."
    if np.ptp(section.ground[:, 0]) > 20_000:
        yield "The section is over 20 km wide; check that its units are metres."
    if water is None:
        return
    yield from water.warnings
    if not 9 <= water.unit_weight <= 13:
        yield f"water.unit_weight = {water.unit_weight:g} is unusual; check that its units are kN/m³."
    left, right = section.ground[[0, -1], 0]
    if water.points[0][0] >= right or water.points[-1][0] <= left:
        yield "water.table lies wholly beside the section; check that both use the same coordinates."
    elif water.points[0][0] > left + section.tolerance or water.points[-1][0] < right - section.tolerance:
        yield "water.table does not span the section; it is taken as level beyond its ends."


def _without_strength(materials: Mapping[str, Material], section: Section) -> list[str]:
    present = [list(materials.items())[number] for number in section.materials]
    return [name for name, each in present if not (each.mean("cohesion") or each.tan_friction)]


def pond_remedy(materials: Mapping[str, Material], section: Section) -> str | None:
    """For a solver that has failed: the likely cause, if soil without strength lies in the section."""
    return next(
        (f"materials.{name} has no strength. {POND}" for name in _without_strength(materials, section)), None
    )


def refuse_pond_as_soil(materials: Mapping[str, Material], water: WaterLine | None, section: Section) -> None:
    """Water drawn as a region within the water table would be counted both as soil and as water."""
    fluids = [list(materials).index(name) for name in _without_strength(materials, section)]
    if water is None or not fluids:
        return
    strips = section.strips
    top = strips.start[1:] - 2
    level = np.interp((strips.x[:-1] + strips.x[1:]) / 2, *water.points.T)
    flooded = strips.material[top][level > (strips.left[top] + strips.right[top]) / 2 + section.tolerance]
    for number in np.intersect1d(flooded, fluids):
        raise InputError(
            f"materials.{list(materials)[number]} has no strength and lies in open water, so it is a pond "
            "drawn as soil. Remove its region: water above the ground is given by [water] alone"
        )
