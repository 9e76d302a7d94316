"""The two models of damping: Rayleigh's, and one with nearly the same ratio at every frequency."""

import math
from typing import NamedTuple

import numpy as np

from fem_slope.support.arrays import Floats

BAND = (0.5, 25.0)  # Hz: the least range over which constant damping holds its ratio
FIT = 0.04  # the largest departure from the ratio within the band, as a share of it
# Arms do nothing for the modes above their band. A dashpot does, and supplies this share at the top of it.
DASHPOT_SHARE = 0.25
MOST_ARMS = 12
MOST_FITS = 24  # of different ratios; between that many, the arms are interpolated


class Damping(NamedTuple):
    """For each element: a force a M u̇, a viscous stress, and Maxwell arms beside the elastic spring.

    Before the viscous stress, the complex modulus is the given one times
    ``relaxed`` (1 + Σ αᵢ iωτᵢ / (1 + iωτᵢ)).
    """

    mass: Floats  # a, in 1/s
    stiffness: Floats  # b, in s
    elastic_only: bool  # the viscous stress is b σ̇, which is zero in steady flow, rather than b D ε̇
    relaxed: Floats
    arms: Floats  # α, (elements, arms)
    times: Floats  # τ, in s

    @classmethod
    def rayleigh(cls, ratios: Floats, frequencies: tuple[float, float], elastic_only: bool) -> "Damping":
        """C = a M + b K, with the given ratios at both frequencies (Hz)."""
        first, second = 2 * np.pi * np.array(frequencies)
        stiffness, count = 2 * ratios / (first + second), len(ratios)
        return cls(
            stiffness * first * second,
            stiffness,
            elastic_only,
            np.ones(count),
            np.ones((count, 0)),
            ratios[:0],
        )

    @classmethod
    def constant(cls, ratios: Floats, first_mode: float) -> "Damping":
        """The given ratios over a band that holds the first three modes of a layer, and the given moduli
        at the first (Hz). Yield is checked on the whole stress, so nothing resists steady sliding."""
        fitted = np.unique(ratios)
        if len(fitted) > MOST_FITS:
            fitted = np.linspace(fitted[0], fitted[-1], MOST_FITS)
        known = cls._fitting(fitted, first_mode)
        arms = np.column_stack([np.interp(ratios, fitted, each) for each in known.arms.T])
        stiffness = np.interp(ratios, fitted, known.stiffness)
        each = cls(0 * ratios, stiffness, True, np.ones(len(ratios)), arms, known.times)
        return each._replace(relaxed=1 / np.abs(each.modulus(np.array([2 * math.pi * first_mode]))[:, 0]))

    @classmethod
    def _fitting(cls, ratios: Floats, first_mode: float) -> "Damping":
        low, high = 2 * np.pi * np.array(constant_band(first_mode))
        band = np.geomspace(low, high, 60)
        # A mode decays at the ratio sin(δ / 2), where δ is the angle of the complex modulus.
        angles = 2 * np.arcsin(ratios)
        stiffness = np.tan(DASHPOT_SHARE * angles) / high
        wanted = angles[:, None] - np.arctan(np.outer(stiffness, band))
        for count in range(3, MOST_ARMS + 1):
            times = 1 / np.geomspace(0.9 * low, 1.1 * high, count)
            arms = np.array([_fitted(band, times, each) for each in wanted])
            fitted = cls(0 * ratios, stiffness, True, np.ones(len(ratios)), arms, times)
            if (np.abs(np.angle(fitted.modulus(band)) - angles[:, None]) <= FIT * angles[:, None]).all():
                break
        return fitted

    def anchored(self, frequency: float, share: Floats) -> "Damping":
        """With the given moduli at this frequency (Hz) instead, for a `share` of each element's damping."""
        if not len(self.times):
            return self
        there = np.abs(self.modulus(np.array([2 * math.pi * frequency]))[:, 0])
        return self._replace(relaxed=self.relaxed / there**share)

    def at(self, elements: slice) -> "Damping":
        mass, stiffness, elastic_only, relaxed, arms, times = self
        return Damping(
            mass[elements], stiffness[elements], elastic_only, relaxed[elements], arms[elements], times
        )

    def modulus(self, omega: Floats) -> np.ndarray:
        """The complex modulus over the given one, (elements, frequencies), at circular frequencies."""
        viscous = 1 + 1j * np.outer(self.stiffness, omega)
        return self.relaxed[:, None] * (1 + self.arms @ _responses(omega, self.times).T) * viscous


def constant_band(first_mode: float) -> tuple[float, float]:
    """The frequencies (Hz) between which constant damping holds its ratio."""
    return min(BAND[0], first_mode / 2), max(BAND[1], 6 * first_mode)


def _responses(omega: Floats, times: Floats) -> np.ndarray:
    phase = 1j * np.outer(omega, times)
    return phase / (1 + phase)


def _fitted(omega: Floats, times: Floats, angles: Floats) -> Floats:
    """The α that give the modulus these angles: Im M = Re M tan δ is linear in them."""
    from scipy.optimize import nnls

    responses, loss = _responses(omega, times), np.tan(angles)
    arms = np.zeros(len(times))
    for _ in range(3):
        weight = 1 / (1 + responses.real @ arms)  # so that the misfit is one of angle
        arms = nnls((responses.imag - loss[:, None] * responses.real) * weight[:, None], loss * weight)[0]
    return arms
