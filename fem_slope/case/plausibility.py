"""Spot likely slips in a valid case."""

from collections.abc import Iterator, Mapping

import numpy as np

from fem_slope.case.materials import Material
from fem_slope.case.section import Section
from fem_slope.case.settings import Water

# The usual range of each property when it is not zero, and its unit.
USUAL = {
    "unit_weight": (4.0, 35.0, "kN/m³"),
    "youngs_modulus": (500.0, 2e8, "kPa (60 MPa is 60_000)"),
    "cohesion": (0.0, 9_000.0, "kPa"),
    "friction_angle": (1.6, 65.0, "degrees"),
    "friction_coefficient": (0.0, 2.2, "tan φ"),
}


def doubts(materials: Mapping[str, Material], water: Water | None, section: Section) -> Iterator[str]:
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
    if np.ptp(section.ground[:, 0]) > 20_000:
        yield "The section is over 20 km wide; check that its units are metres."
    if water is None:
        return
    if not 9 <= water.unit_weight <= 13:
        yield f"water.unit_weight = {water.unit_weight:g} is unusual; check that its units are kN/m³."
    left, right = section.ground[[0, -1], 0]
    if water.table[0][0] >= right or water.table[-1][0] <= left:
        yield "water.table lies wholly beside the section; check that both use the same coordinates."
    elif water.table[0][0] > left + section.tolerance or water.table[-1][0] < right - section.tolerance:
        yield "water.table does not span the section; it is taken as level beyond its ends."
