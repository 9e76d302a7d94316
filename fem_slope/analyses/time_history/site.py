"""What a site study shows of one response: profiles, spectra, loops and the softened modulus."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fem_slope.fem.equivalent_linear import TOLERANCE
from fem_slope.support.arrays import Floats
from fem_slope.support.frozen import Frozen

_DECADE = (1, 1.1, 1.2, 1.35, 1.5, 1.75, 2, 2.25, 2.5, 2.75, 3, 3.5, 4, 4.5, 5, 5.5, 6, 6.5, 7, 7.5, 8, 9)
PERIODS = np.outer([0.01, 0.1, 1], _DECADE).round(5).ravel()[_DECADE.index(2) : -_DECADE[::-1].index(5)]


@dataclass(frozen=True, eq=False)
class Profile(Frozen):
    """Down the vertical through a monitor, from the ground to the base."""

    x: float
    depth: Floats
    """In m."""
    peak_acceleration: Floats
    """Horizontal and absolute, in g."""
    peak_strain: Floats
    """The engineering shear strain that the shaking adds, in whatever direction it is greatest."""
    modulus: Floats
    """G / Gmax."""
    damping: Floats
    """The viscous ratio: in hysteretic soil, the loops come on top of it."""


@dataclass(frozen=True, eq=False)
class Loop(Frozen):
    """On the horizontal plane at one quadrature point, at each step."""

    point: tuple[float, float]
    strain: Floats
    """The engineering shear strain that the shaking adds."""
    stress: Floats
    """In kPa, with gravity's, and without that of Rayleigh damping."""


@dataclass(frozen=True, eq=False)
class Site(Frozen):
    """Mappings go by monitor."""

    peak_strain: Floats
    """In each triangle."""
    modulus: Floats
    """G / Gmax in each triangle. In hysteretic soil it is the backbone's secant at the peak strain."""
    damping: Floats
    profiles: Mapping[str, Profile]
    loops: Mapping[str, Loop]
    """At a monitor that is buried; for one on the surface, at the middle of the soil under it."""
    periods: Floats
    input_spectrum: Floats
    """The horizontal record's pseudo-acceleration at 5 % damping, in g."""
    spectra: Mapping[str, Floats]
    passes: int | None = None
    """Of the equivalent-linear iteration."""
    change: float | None = None
    """The largest that its last pass asked of any element's modulus or damping, as a share of it."""

    @property
    def converged(self) -> bool:
        return self.change is None or self.change <= TOLERANCE

    def amplification(self, monitor: str) -> Floats:
        """Its spectrum over the record's; NaN with no horizontal record."""
        return self.spectra[monitor] / np.where(self.input_spectrum > 0, self.input_spectrum, np.nan)

    def summary(self) -> dict[str, Any]:
        iteration = {"passes": self.passes, "change": self.change, "converged": self.converged}
        return {
            "peak_strain": float(self.peak_strain.max()),
            "least_modulus": float(self.modulus.min()),
            **(iteration if self.passes else {}),
        }
