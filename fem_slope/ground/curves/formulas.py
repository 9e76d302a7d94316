"""The curves of Darendeli (2001) and of Menq (2003), for ten cycles at 1 Hz. Strains are fractions."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from fem_slope.support.arrays import Floats

ATMOSPHERE = 101.325  # kPa
CYCLES = 10


class Hyperbola(NamedTuple):
    """G / Gmax = 1 / (1 + (γ / γr)^a). Each field is a number, or an array that broadcasts."""

    half_strain: Floats  # γr
    curvature: Floats | float  # a
    least_damping: Floats

    def modulus(self, strain: Floats) -> Floats:
        return 1 / (1 + (strain / self.half_strain) ** self.curvature)

    def damping(self, strain: Floats) -> Floats:
        """Held level beyond its peak."""
        peak = np.interp(self.curvature, *_peaks())
        return self.least_damping + _loops(np.clip(strain / self.half_strain, 1e-4, peak), self.curvature)


def darendeli(mean_stress: Floats, plasticity_index: float, ocr: float) -> Hyperbola:
    stress = mean_stress / ATMOSPHERE
    return Hyperbola(
        (0.0352 + 0.001 * plasticity_index * ocr**0.3246) * stress**0.3483 / 100,
        0.919,
        (0.8005 + 0.0129 * plasticity_index * ocr**-0.1069) * stress**-0.2889 / 100,
    )


def menq(mean_stress: Floats, uniformity_coefficient: float, grain_size: float) -> Hyperbola:
    stress, uniformity = mean_stress / ATMOSPHERE, uniformity_coefficient
    return Hyperbola(
        0.12 * uniformity**-0.6 * stress ** (0.5 * uniformity**-0.15) / 100,
        0.86 + 0.1 * np.log10(stress),
        0.55 * uniformity**0.1 * grain_size**-0.3 * stress**-0.08 / 100,
    )


def measured_share(modulus: Floats) -> Floats:
    """Darendeli's ratio of the damping that tests show to that of Masing's loops."""
    return (0.6329 - 0.00566 * math.log(CYCLES)) * modulus**0.1


def _loops(x: Floats, a: Floats | float) -> Floats:
    """The damping above the least, at x = γ / γr. The polynomial is in per cent."""
    plain = 100 / np.pi * (4 * (1 + x) * (x - np.log1p(x)) / x**2 - 2)
    masing = (
        (-1.1143 * a**2 + 1.8618 * a + 0.2523) * plain
        + (0.0805 * a**2 - 0.071 * a - 0.0095) * plain**2
        + (-0.0005 * a**2 + 0.0002 * a + 0.0003) * plain**3
    )
    return measured_share(1 / (1 + x**a)) * masing / 100


@cache
def _peaks() -> tuple[Floats, Floats]:
    """Curvatures, and for each the x at which the damping is greatest."""
    curvatures, x = np.linspace(0.7, 1.2, 26), np.geomspace(1, 1e4, 800)
    return curvatures, x[_loops(x, curvatures[:, None]).argmax(axis=1)]
