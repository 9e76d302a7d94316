"""The elastic moduli and the density of the ground."""

from typing import NamedTuple

import numpy as np

from fem_slope.case.materials import Material
from fem_slope.case.model import Case
from fem_slope.case.section import Triangulation
from fem_slope.ground.points import conditions_at
from fem_slope.ground.properties import UNIT_WEIGHT, WET_GAIN, mean_properties
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.errors import InputError
from fem_slope.support.units import G

FALLBACK_POISSON = 0.3
WATER_MODULUS, GRAIN_DENSITY, POROSITIES = 2.2e6, 2.65, (0.1, 0.9)  # kPa, t/m³, and a range
REFERENCE_STRESS, LEAST_STRESS = 100.0, 10.0  # kPa, of the mean effective stress


def fallback_modulus(material: Material) -> float:
    """That of a firm soil; or of concrete, since a wall as soft as soil would bend out of its way."""
    return 30e6 if material.impenetrable else 100e3


def poissons_ratios(case: Case) -> Floats:
    given = (each.poissons_ratio for each in case.materials.values())
    return np.array([FALLBACK_POISSON if ratio is None else ratio for ratio in given])


class Elasticity(NamedTuple):
    """One value for each of some places, such as elements. Density is in t/m³."""

    lame_modulus: Floats
    shear_modulus: Floats
    density: Floats

    @classmethod
    def of(
        cls, case: Case, material: Ints, density: Floats, mean_stress: Floats | float = REFERENCE_STRESS
    ) -> "Elasticity":
        """At small strain. A velocity holds as it is given, whatever the density."""
        soils, poisson = case.materials.values(), poissons_ratios(case)[material]
        modulus, speed, exponent = np.array(
            [
                [each.youngs_modulus or fallback_modulus(each) for each in soils],
                [each.mean("shear_wave_velocity") or 0 for each in soils],
                [each.stiffness_exponent or 0 for each in soils],
            ]
        )[:, material]
        shear = np.where(speed * density > 0, density * speed**2, modulus / (2 + 2 * poisson))
        shear *= (mean_stress / REFERENCE_STRESS) ** exponent
        return cls(2 * shear * poisson / (1 - 2 * poisson), shear, density)

    @property
    def wave_speed(self) -> Floats:
        return np.sqrt(self.shear_modulus / self.density)

    def at(self, places: Ints | slice) -> "Elasticity":
        return Elasticity._make(values[places] for values in self)

    def scaled(self, factor: Floats) -> "Elasticity":
        return Elasticity(self.lame_modulus * factor, self.shear_modulus * factor, self.density)

    def saturated(self, bulk: Floats) -> "Elasticity":
        """With what the water adds to the bulk modulus."""
        return self._replace(lame_modulus=self.lame_modulus + bulk)

    def softened(self, ratio: Floats) -> "Elasticity":
        """With this share of the shear modulus. The bulk modulus stays: shearing does not soften it."""
        lost = (1 - ratio) * self.shear_modulus
        return Elasticity(self.lame_modulus + 2 / 3 * lost, self.shear_modulus - lost, self.density)


def material_density(case: Case) -> Floats:
    """In t/m³; saturated, if the material has a water table."""
    uniform = mean_properties(case).uniform
    wet = np.array([case.has_table or bool(each.water_table) for each in case.materials.values()])
    return (uniform[:, UNIT_WEIGHT] + wet * uniform[:, WET_GAIN]) / G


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


def water_stiffness(case: Case, material: Ints, points: Floats) -> Floats:
    """What its water adds to each element's bulk modulus: none unless most of its three `points` are wet."""
    wet = conditions_at(case, *points.T).saturated.reshape(-1, 3).sum(axis=1) >= 2
    # The porosity of saturated soil follows from its density.
    porosity = (GRAIN_DENSITY - material_density(case)) / (GRAIN_DENSITY - 1)
    return wet * WATER_MODULUS / porosity.clip(*POROSITIES)[material]


def require_dynamic_properties(case: Case) -> None:
    names = list(case.materials)
    used = {names[number] for number in case.section.materials} | {case.dynamics.half_space}
    for name, material in case.materials.items():
        if name in used and not (material.has_stiffness and material.poissons_ratio is not None):
            raise InputError(
                f"materials.{name}.{'poissons_ratio' if material.has_stiffness else 'youngs_modulus'} is "
                "missing; shaking needs poissons_ratio, and youngs_modulus (kPa) or shear_wave_velocity (m/s)"
            )
        if name in used and material.mean("unit_weight") <= 0:
            raise InputError(f"materials.{name}.unit_weight = 0: shaking needs mass; give the soil's weight")
