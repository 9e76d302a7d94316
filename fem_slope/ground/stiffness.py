"""The elastic moduli of the materials, and the speed of their waves."""

from typing import NamedTuple

import numpy as np

from fem_slope.case.materials import Material
from fem_slope.case.model import Case
from fem_slope.case.section import Triangulation
from fem_slope.ground.points import conditions_at
from fem_slope.ground.properties import UNIT_WEIGHT, WET_GAIN, mean_properties
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.units import G

FALLBACK_POISSON = 0.3


def fallback_modulus(material: Material) -> float:
    """That of a firm soil; or of concrete, since a wall as soft as soil would bend out of its way."""
    return 30e6 if material.impenetrable else 100e3


class Elasticity(NamedTuple):
    """One value for each material. Density is in t/m³, and saturated if the material has a water table."""

    lame_modulus: Floats
    shear_modulus: Floats
    density: Floats

    @classmethod
    def of(cls, case: Case) -> "Elasticity":
        materials = case.materials.values()
        modulus = np.array([material.youngs_modulus or fallback_modulus(material) for material in materials])
        poisson = np.array(
            [FALLBACK_POISSON if m.poissons_ratio is None else m.poissons_ratio for m in materials]
        )
        shear = modulus / (2 + 2 * poisson)
        uniform = mean_properties(case).uniform
        wet = np.array([case.water_line is not None or bool(each.water_table) for each in materials])
        density = (uniform[:, UNIT_WEIGHT] + wet * uniform[:, WET_GAIN]) / G
        return cls(2 * shear * poisson / (1 - 2 * poisson), shear, density)

    def wave_speed(self, materials: list[int]) -> Floats:
        return np.sqrt(self.shear_modulus[materials] / self.density[materials])


def element_density(case: Case, mesh: Triangulation) -> Floats:
    """In t/m³. A triangle that the water table crosses has the mean of its two parts."""
    uniform = mean_properties(case).uniform
    if not uniform[:, WET_GAIN].any():
        return uniform[mesh.material, UNIT_WEIGHT] / G
    # The centres of the 64 equal triangles that each one divides into.
    across, up = np.indices((8, 8)).reshape(2, -1) + 1 / 3
    folded = across + up > 8
    across, up = (np.where(folded, 8 - each, each) / 8 for each in (across, up))
    x, y = np.einsum("ck,tcd->dtk", [1 - across - up, across, up], mesh.points[mesh.triangles])
    return conditions_at(case, x, y).unit_weight.mean(axis=1) / G


def require_dynamic_properties(case: Case) -> None:
    names = list(case.materials)
    used = {names[number] for number in case.section.materials} | {case.dynamics.half_space}
    for name, material in case.materials.items():
        for key in ("youngs_modulus", "poissons_ratio"):
            if name in used and getattr(material, key) is None:
                raise InputError(
                    f"materials.{name}.{key} is missing; "
                    "shaking needs youngs_modulus (kPa) and poissons_ratio"
                )
        if name in used and material.mean("unit_weight") <= 0:
            raise InputError(f"materials.{name}.unit_weight = 0: shaking needs mass; give the soil's weight")


def wave_speeds(case: Case) -> Floats:
    """Of shear waves in each material that is present, in m/s."""
    require_dynamic_properties(case)
    return Elasticity.of(case).wave_speed(case.section.materials)
