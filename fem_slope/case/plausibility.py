"""Spot likely slips in a valid case."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from fem_slope.case.curves import PARAMETERS
from fem_slope.case.materials import FRICTION, Material
from fem_slope.case.section import Section, present
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError

# The usual range of each property when it is not zero, and its unit.
USUAL = {
    "unit_weight": (4.0, 35.0, "kN/m³"),
    "saturated_unit_weight": (9.0, 35.0, "kN/m³"),
    "undrained_ratio": (0.02, 2.0, "those of a share, such as 0.25"),
    "seismic_strength.undrained_ratio": (0.02, 2.0, "those of a share, such as 0.25"),
    "liquefaction.residual_ratio": (0.005, 1.0, "those of a share, such as 0.1"),
    "liquefaction.qc1ncs": (25.0, 300.0, "atmospheres (10 MPa is about 100)"),
    "hoek_brown.ucs": (250.0, 5e5, "kPa (30 MPa is 30_000)"),
    "residual.strain": (0.0, 0.999, "those of a fraction (10 % is 0.1)"),
    "anisotropy.friction_angle": (1.6, 65.0, "degrees"),
    "residual.friction_angle": (1.6, 65.0, "degrees"),
    "youngs_modulus": (500.0, 2e8, "kPa (60 MPa is 60_000)"),
    "shear_wave_velocity": (30.0, 4_000.0, "m/s"),
    "plasticity_index": (1.0, 400.0, "per cent (15 % is 15)"),
    "cohesion": (0.0, 9_000.0, "kPa"),
    "friction_angle": (1.6, 65.0, "degrees"),
    "friction_coefficient": (0.0, 2.2, "tan φ"),
}
POND = (
    "If it is ponded water, remove its region and draw the table of [water] above the ground; "
    "give any other weight under [[loads]]"
)


def doubts(materials: Mapping[str, Material], has_table: bool, section: Section) -> Iterator[str]:
    for name, material in materials.items():
        for key, (low, high, unit) in USUAL.items():
            value = material.mean(key)
            if value and not low <= value <= high:
                yield f"materials.{name}.{key} = {value:g} is unusual; check that its units are {unit}."
        for key, variable in material.random_variables.items():
            if (variable.cov or 0) > 1.5:
                yield f"materials.{name}.{key}.cov = {variable.cov:g} is unusual; write 30 % as 0.3."
        yield from _water_doubts(f"materials.{name}", material, has_table, section)
        yield from _strength_doubts(f"materials.{name}", material)
        yield from _idle_parameters(f"materials.{name}", material)
    for name in _without_strength(materials, section):
        yield f"materials.{name} has no strength, so nothing holds it up. {POND}."
    if np.ptp(section.ground[:, 0]) > 20_000:
        yield "The section is over 20 km wide; check that its units are metres."


def span_doubts(key: str, line: Floats, section: Section) -> Iterator[str]:
    (left, right), ends = section.ground[[0, -1], 0], line[[0, -1], 0]
    if ends[0] >= right or ends[1] <= left:
        yield f"{key} lies wholly beside the section; check that both use the same coordinates."
    elif key.endswith(".table") and (
        ends[0] > left + section.tolerance or ends[1] < right - section.tolerance
    ):
        yield f"{key} does not span the section; it is taken as level beyond its ends."


def _water_doubts(key: str, material: Material, has_table: bool, section: Section) -> Iterator[str]:
    has_table |= material.water_table is not None
    if material.water_table:
        yield from span_doubts(f"{key}.water_table", np.array(material.water_table), section)
    if (fastest := max(material.permeabilities or [0])) > 1:
        yield f"{key}.permeability = {fastest:g} is unusual; check that its units are m/s."
    if material.drainage == "undrained" and material.undrained_ratio is None and material.mean("ru") > 0:
        yield f"{key}.ru has no effect, since pore pressure does not enter an undrained strength; remove it."
    elif has_table and material.mean("ru") > 0:
        yield f"{key} has ru as well as the water table; their pore pressures are added."
    if material.saturated_unit_weight is None:
        return
    if not has_table:
        yield f"{key}.saturated_unit_weight has no effect without a water table; add one under [water]."
    if material.mean("saturated_unit_weight") < material.mean("unit_weight"):
        yield f"{key}.saturated_unit_weight is below unit_weight; give the total weight, not the buoyant one."


def _strength_doubts(key: str, material: Material) -> Iterator[str]:
    if not (material.curve or material.cohesion_gradient or material.undrained_ratio is not None):
        for table, consequence in (
            ("residual", "never softens"),
            ("anisotropy", "is strongest along its bedding"),
        ):
            if getattr(material, table) is None:
                continue
            friction = math.tan(math.radians(material.mean(f"{table}.friction_angle")))
            gains = (
                material.mean(f"{table}.cohesion") - material.mean("cohesion"),
                friction - material.tan_friction,
            )
            if min(gains) > -1e-9 and max(gains) > 1e-9:
                yield f"{key}.{table} is stronger than the material, which so {consequence}; check both."


def _idle_parameters(key: str, material: Material) -> Iterator[str]:
    for own, readers in PARAMETERS.items():
        if material.given(own) is not None and material.curves not in readers:
            names = " or ".join(f'"{each}"' for each in readers)
            yield f"{key}.{own} has no effect unless curves = {names}; set that, or remove it."


def _without_strength(materials: Mapping[str, Material], section: Section) -> list[str]:
    soils = present(materials, section).items()
    sources = ("cohesion", *FRICTION, "cohesion_gradient.rate", "undrained_ratio", "impenetrable")
    return [name for name, each in soils if not (each.curve or any(map(each.mean, sources)))]


def pond_remedy(materials: Mapping[str, Material], section: Section) -> str | None:
    """For a solver that has failed: the likely cause, if soil without strength lies in the section."""
    return next(
        (f"materials.{name} has no strength. {POND}" for name in _without_strength(materials, section)), None
    )


def refuse_pond_as_soil(materials: Mapping[str, Material], table: Floats | None, section: Section) -> None:
    """Water drawn as a region within the water table would be counted both as soil and as water."""
    fluids = [list(materials).index(name) for name in _without_strength(materials, section)]
    if table is None or not fluids:
        return
    strips = section.strips
    top = strips.start[1:] - 2
    level = np.interp((strips.x[:-1] + strips.x[1:]) / 2, *table.T)
    flooded = strips.material[top][level > (strips.left[top] + strips.right[top]) / 2 + section.tolerance]
    for number in np.intersect1d(flooded, fluids):
        raise InputError(
            f"materials.{list(materials)[number]} has no strength and lies in open water, so it is a pond "
            "drawn as soil. Remove its region: water above the ground is given by [water] alone"
        )
