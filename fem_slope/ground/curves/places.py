"""The curves of a case at many places, each with its material and its mean effective stress."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fem_slope.case.curves import DEFAULTS, PARAMETERS, CurveTable
from fem_slope.case.materials import Material
from fem_slope.case.model import MAX_CONSTANT_DAMPING, Case
from fem_slope.ground.curves.formulas import Hyperbola, darendeli, menq
from fem_slope.ground.curves.tables import Points, seed_idriss, tabulated, vucetic_dobry
from fem_slope.support.arrays import Floats, Ints

Curve = Hyperbola | Points


def parameters_of(material: Material) -> dict[str, float]:
    """Those that its named curves read, with the defaults filled in."""
    return {
        key: material.given(key) or DEFAULTS[key]
        for key, readers in PARAMETERS.items()
        if material.curves in readers
    }


def curve_of(material: Material, mean_stress: Floats, default_damping: float = 0.0) -> Curve | None:
    match material.curves:
        case CurveTable():
            return tabulated(material.curves, default_damping)
        case "darendeli":
            return darendeli(mean_stress, **parameters_of(material))
        case "menq":
            return menq(mean_stress, **parameters_of(material))
        case "vucetic-dobry":
            return vucetic_dobry(**parameters_of(material))
        case "seed-idriss":
            return seed_idriss()
    return None


class PlacedCurves(NamedTuple):
    """A material without curves keeps its modulus and its damping at every strain."""

    case: Case
    material: Ints
    mean_stress: Floats

    def at(self, places: Ints) -> "PlacedCurves":
        return PlacedCurves(self.case, self.material[places], self.mean_stress[places])

    def each(self) -> Iterator[tuple[Material, Ints, Curve]]:
        """The materials that have curves, with their places and the curves there."""
        for number, material in enumerate(self.case.materials.values()):
            places = np.flatnonzero(self.material == number)
            curve = curve_of(material, self.mean_stress[places], self.case.damping_ratios[number])
            if curve is not None and len(places):
                yield material, places, curve

    @property
    def softens(self) -> np.ndarray:
        return np.array([each.curves is not None for each in self.case.materials.values()])[self.material]

    def modulus(self, strain: Floats) -> Floats:
        """G / Gmax."""
        ratio = np.ones(len(self.material))
        for _, places, curve in self.each():
            ratio[places] = curve.modulus(strain[places])
        return ratio

    def damping(self, strain: Floats | None = None) -> Floats:
        """At small strain, by default. A material's damping_ratio moves its curve, to start there."""
        ratio = np.array(self.case.damping_ratios)[self.material]
        for material, places, curve in self.each():
            least = curve.least_damping if material.damping_ratio is None else material.damping_ratio
            added = 0.0 if strain is None else curve.damping(strain[places]) - curve.least_damping
            ratio[places] = np.maximum(least + added, 0)
        return np.minimum(ratio, MAX_CONSTANT_DAMPING) if self.case.dynamics.damping == "constant" else ratio
