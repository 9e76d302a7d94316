"""The stiffness of each material before there is a mesh, as if the ground above each point were level."""

from typing import NamedTuple

import numpy as np
import shapely

from fem_slope.case.model import Case
from fem_slope.case.section import Strips, occupied_by
from fem_slope.ground.curves.places import PlacedCurves
from fem_slope.ground.points import Conditions, conditions_at, sites_at
from fem_slope.ground.properties import mean_properties
from fem_slope.ground.stiffness import (
    LEAST_STRESS,
    Elasticity,
    material_density,
    poissons_ratios,
    require_dynamic_properties,
)
from fem_slope.ground.strength.asking import lines_at
from fem_slope.motion.measures import peak_velocity
from fem_slope.motion.shaking import Shaking
from fem_slope.support.arrays import Floats, Ints

EFFECTIVE_STRAIN = 0.65  # of the peak: the uniform cycles that stand for a record
MOST_STRAIN = 0.01  # past which one modulus no longer describes a soil
AMPLIFICATION = 1.5  # a guess at the peak motion in the soil, over the record's
SPOTS = 200


class Spots(NamedTuple):
    """Some points of the ground: by default, spread through one material."""

    points: Floats
    conditions: Conditions
    curves: PlacedCurves
    elasticity: Elasticity

    @classmethod
    def of(cls, case: Case, number: int) -> "Spots":
        return cls.at(case, spread_through(case.section.strips, number), np.full(SPOTS, number))

    @classmethod
    def at(cls, case: Case, points: Floats, material: Ints) -> "Spots":
        found, poisson = conditions_at(case, *points.T), poissons_ratios(case)[material]
        mean_stress = np.maximum(found.vertical_stress * (1 + poisson) / (3 - 3 * poisson), LEAST_STRESS)
        elasticity = Elasticity.of(case, material, material_density(case)[material], mean_stress)
        return cls(points, found, PlacedCurves(case, material, mean_stress), elasticity)

    def middle(self) -> "Spots":
        """The one at the median stress."""
        row = np.argsort(self.conditions.vertical_stress, kind="stable")[[len(self.points) // 2]]
        conditions = Conditions._make(values[row] for values in self.conditions)
        return Spots(self.points[row], conditions, self.curves.at(row), self.elasticity.at(row))

    @property
    def strength(self) -> Floats:
        """In simple shear, in kPa."""
        case, found = self.curves.case, self.conditions
        sites = sites_at(case, self.points, self.curves.material)
        cohesion, tan_friction = (each[0] for each in lines_at(mean_properties(case).as_batch(), sites))
        normal = np.maximum(found.vertical_stress, found.overburden - found.pore_pressure).clip(0)
        return (cohesion + normal * tan_friction) / np.hypot(1, tan_friction)


def spread_through(strips: Strips, material: int) -> Floats:
    """Evenly by area, and the same each time."""
    bottom = np.flatnonzero(strips.material == material)
    strip = np.searchsorted(strips.start, bottom, "right") - 1
    heights = (np.diff(strips.left) + np.diff(strips.right))[bottom]
    reach = np.cumsum(heights * np.diff(strips.x)[strip])
    chosen = np.searchsorted(reach, (np.arange(SPOTS) + 0.5) / SPOTS * reach[-1])
    across, up = ((np.arange(SPOTS) + 0.5) * step % 1 for step in (2**0.5, (5**0.5 - 1) / 2))
    low, high = (
        (1 - across) * strips.left[row] + across * strips.right[row]
        for row in (bottom[chosen], bottom[chosen] + 1)
    )
    x = strips.x[strip[chosen]] + across * np.diff(strips.x)[strip[chosen]]
    return np.column_stack([x, low + up * (high - low)])


def sliding_period(case: Case, underside: Floats) -> float | None:
    """Of the mass above a line, at small strain; None if some of it has no stiffness.

    Each column has four times the travel time of a shear wave, and counts by its height. That gives the usual
    4 H / Vs for a slab, and 2.7 H / Vs for a wedge.
    """
    x = np.interp((np.arange(20) + 0.5) / 20, [0, 1], underside[[0, -1], 0])
    foot, top = np.interp(x, *underside.T), np.interp(x, *case.section.ground.T)
    y = foot[:, None] + np.outer(top - foot, (np.arange(20) + 0.5) / 20)
    points, material = np.column_stack([np.repeat(x, 20), y.ravel()]), np.full(y.size, -1)
    for number in case.section.materials:
        material[shapely.intersects_xy(occupied_by(case.section, [number]), *points.T)] = number
    soils, inside = list(case.materials.values()), material >= 0
    moved = [soils[number] for number in set(material[inside].tolist())]
    if not moved or not all(each.has_stiffness and each.mean("unit_weight") for each in moved):
        return None
    slowness, height = np.zeros(y.size), np.maximum(top - foot, 1e-9)
    slowness[inside] = 1 / Spots.at(case, points[inside], material[inside]).elasticity.wave_speed
    return 4 * float(np.average(height * slowness.reshape(y.shape).mean(axis=1), weights=height))


def guessed_strain(curves: PlacedCurves, elasticity: Elasticity, weight: Floats, shaking: Shaking) -> Floats:
    """The effective strain: that of a travelling wave, or less near the surface, where little `weight`
    (kPa) lies above."""
    peak = EFFECTIVE_STRAIN * AMPLIFICATION * np.abs(shaking.horizontal).max()
    speed = EFFECTIVE_STRAIN * peak_velocity(shaking.horizontal, shaking.dt)
    strain = np.zeros(len(weight))
    for _ in range(20):
        softened = elasticity.softened(curves.modulus(strain))
        strain = np.minimum(speed / softened.wave_speed, peak * weight / softened.shear_modulus)
        strain = strain.clip(1e-9, MOST_STRAIN)
    return strain


def slower(speeds: Floats) -> float:
    """The speed that a mesh should suit: not the least, which belongs to a few places."""
    return float(np.quantile(speeds, 0.25))


def wave_speeds(case: Case, shaking: Shaking) -> Floats:
    """Of shear waves in each material that is present, in m/s, once it has softened."""
    require_dynamic_properties(case)
    soils, present = list(case.materials.values()), np.array(case.section.materials)
    speeds = Elasticity.of(case, present, material_density(case)[present]).wave_speed
    for row, number in enumerate(present):
        softens = soils[number].curves is not None and case.dynamics.softens
        if softens or soils[number].stiffness_exponent:
            _, found, curves, elasticity = Spots.of(case, number)
            if softens:
                strain = guessed_strain(curves, elasticity, found.overburden, shaking)
                elasticity = elasticity.softened(curves.modulus(strain))
            speeds[row] = slower(elasticity.wave_speed)
    return speeds
