"""Water and surface loads, as functions of position. Pressures are in kPa, positive in compression."""

import numpy as np

from fem_slope.case.model import Case
from fem_slope.support.arrays import Floats, Ints


def material_means(case: Case, key: str) -> Floats:
    """A property of each material, at its mean."""
    return np.array([material.mean(key) for material in case.materials.values()], dtype=float)


def hydrostatic_pressure(case: Case, x: Floats, y: Floats) -> Floats:
    """Pressure from the water table, which is level beyond its ends: in the soil, or ponded on it."""
    if (water := case.water_line) is None:
        return np.zeros_like(y)
    return water.unit_weight * np.maximum(np.interp(x, *water.points.T) - y, 0)


def overburden(case: Case, x: Floats, y: Floats) -> Floats:
    """The weight of the soil column above each point."""
    strips, unit_weight = case.section.strips, material_means(case, "unit_weight")
    strip = np.clip(np.searchsorted(strips.x, x) - 1, 0, len(strips.x) - 2)
    share = (x - strips.x[strip]) / (strips.x[strip + 1] - strips.x[strip])
    ground = strips.start[strip + 1] - 1

    def height(boundary: Ints) -> Floats:
        return np.maximum(y, strips.left[boundary] * (1 - share) + strips.right[boundary] * share)

    total = np.zeros_like(y)
    for layer in range(np.diff(strips.start).max() - 1):
        floor = np.minimum(strips.start[strip] + layer, ground)
        total += unit_weight[strips.material[floor]] * (height(np.minimum(floor + 1, ground)) - height(floor))
    return total


def pore_pressure(case: Case, x: Floats, y: Floats, material: Ints) -> Floats:
    ru = material_means(case, "ru")[material]
    pressure = hydrostatic_pressure(case, x, y)
    return pressure + ru * overburden(case, x, y) if ru.any() else pressure


def load_pressure(case: Case, x: Floats) -> Floats:
    """The sum of the surface loads at each x."""
    total = np.zeros_like(x)
    for load in case.all_loads:
        ends, pressures = np.array(load.ends).T
        total += np.interp(x, ends, pressures, left=0, right=0)
    return total
