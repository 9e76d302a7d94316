"""Curves that are given as points: published ones, as pystrata 0.5.4 tabulates them, and the user's own."""

from typing import NamedTuple

import numpy as np

from fem_slope.case.curves import CurveTable
from fem_slope.case.model import MAX_CONSTANT_DAMPING
from fem_slope.ground.curves.formulas import measured_share
from fem_slope.support.arrays import Floats

STRAINS = (1e-6, 3.16e-6, 1e-5, 3.16e-5, 1e-4, 3.16e-4, 1e-3, 3.16e-3, 1e-2)
# Vucetic and Dobry (1991): a row for each plasticity index.
PLASTICITY = (0, 15, 30, 50, 100, 200)
CLAY_MODULUS = (
    (1, 1, 0.96, 0.88, 0.7, 0.47, 0.26, 0.11, 0.03),
    (1, 1, 0.99, 0.94, 0.81, 0.64, 0.41, 0.22, 0.1),
    (1, 1, 1, 0.98, 0.9, 0.75, 0.53, 0.35, 0.17),
    (1, 1, 1, 1, 0.95, 0.84, 0.67, 0.47, 0.25),
    (1, 1, 1, 1, 0.98, 0.92, 0.81, 0.63, 0.37),
    (1, 1, 1, 1, 1, 0.96, 0.89, 0.75, 0.53),
)
CLAY_DAMPING = (
    (0.01, 0.01, 0.01, 0.03, 0.054, 0.098, 0.15, 0.203, 0.24),
    (0.01, 0.01, 0.01, 0.026, 0.045, 0.075, 0.116, 0.16, 0.2),
    (0.01, 0.01, 0.01, 0.021, 0.038, 0.059, 0.088, 0.125, 0.169),
    (0.01, 0.01, 0.01, 0.018, 0.029, 0.043, 0.062, 0.095, 0.135),
    (0.01, 0.01, 0.01, 0.015, 0.02, 0.029, 0.041, 0.065, 0.098),
    (0.01, 0.01, 0.01, 0.013, 0.016, 0.021, 0.03, 0.048, 0.081),
)
# Seed and Idriss (1970): the mean for sand.
SAND_MODULUS = (1, 0.99, 0.96, 0.88, 0.74, 0.52, 0.29, 0.15, 0.06)
SAND_DAMPING = (0.0057, 0.0086, 0.017, 0.031, 0.055, 0.095, 0.155, 0.211, 0.246)


class Points(NamedTuple):
    """Interpolated in log strain, with the ends held."""

    table: CurveTable
    least_damping: float

    def modulus(self, strain: Floats) -> Floats:
        return self._at(strain, self.table.modulus)

    def damping(self, strain: Floats) -> Floats:
        if self.table.damping is not None:
            return self._at(strain, self.table.damping)
        strains, moduli = np.array(self.table.strain), np.array(self.table.modulus)
        loops = measured_share(moduli) * np.maximum(masing_damping(strains, strains * moduli), 0)
        return self._at(strain, np.minimum(self.least_damping + loops, MAX_CONSTANT_DAMPING))

    def _at(self, strain: Floats, values: tuple[float, ...] | Floats) -> Floats:
        return np.interp(np.log(np.maximum(strain, 1e-300)), np.log(self.table.strain), values)


def tabulated(table: CurveTable, default_damping: float = 0.0) -> Points:
    return Points(table, table.damping[0] if table.damping else default_damping)


def vucetic_dobry(plasticity_index: float) -> Points:
    """Linear in the plasticity index between the published curves."""
    modulus, damping = (
        tuple(float(np.interp(plasticity_index, PLASTICITY, column)) for column in zip(*rows, strict=True))
        for rows in (CLAY_MODULUS, CLAY_DAMPING)
    )
    return tabulated(CurveTable(strain=STRAINS, modulus=modulus, damping=damping))


def seed_idriss() -> Points:
    return tabulated(CurveTable(strain=STRAINS, modulus=SAND_MODULUS, damping=SAND_DAMPING))


def masing_damping(strain: Floats, stress: Floats) -> Floats:
    """Of the loops out to each point of a backbone that is straight between its points, from the origin."""
    area = np.cumsum(np.diff(strain, prepend=0) * (stress + np.r_[0, stress[:-1]]) / 2)
    return 2 / np.pi * (2 * area / (stress * strain) - 1)
