"""The elastic moduli of the materials, and the speed of their waves."""

from typing import NamedTuple

import numpy as np

from fem_slope.case.model import Case
from fem_slope.ground.properties import UNIT_WEIGHT, mean_properties
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.units import G

FALLBACK_MODULUS, FALLBACK_POISSON = 100_000.0, 0.3


class Elasticity(NamedTuple):
    """One value for each material. Density is in t/m³."""

    lame_modulus: Floats
    shear_modulus: Floats
    density: Floats

    @classmethod
    def of(cls, case: Case) -> "Elasticity":
        materials = case.materials.values()
        modulus = np.array([material.youngs_modulus or FALLBACK_MODULUS for material in materials])
        poisson = np.array(
            [FALLBACK_POISSON if m.poissons_ratio is None else m.poissons_ratio for m in materials]
        )
        shear = modulus / (2 + 2 * poisson)
        density = mean_properties(case).uniform[:, UNIT_WEIGHT] / G
        return cls(2 * shear * poisson / (1 - 2 * poisson), shear, density)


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
    _, shear, density = (values[case.section.materials] for values in Elasticity.of(case))
    return np.sqrt(shear / density)
