"""The histories and indices of one response to shaking."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fem_slope.analyses.time_history.after_shaking import AfterShaking
from fem_slope.analyses.time_history.members import MemberHistory
from fem_slope.analyses.time_history.peaks import Peaks
from fem_slope.analyses.time_history.site import Site
from fem_slope.fem.energy import TERMS, Energy
from fem_slope.reliability.time_indices import Indices
from fem_slope.slip.surface import SlipSurface
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.errors import InputError
from fem_slope.support.frozen import Frozen


@dataclass(frozen=True, eq=False)
class MonitorHistory(Frozen):
    """Displacements relative to the base in m, and absolute accelerations in g."""

    ux: Floats
    uy: Floats
    ax: Floats
    ay: Floats
    ru: Floats | None = None
    """The excess pore pressure ratio, if some soil of the section can liquefy."""

    @property
    def final_ux(self) -> float:
        return float(self.ux[-1])

    @property
    def final_uy(self) -> float:
        return float(self.uy[-1])

    @property
    def peak_ax(self) -> float:
        """The largest in either direction."""
        return float(np.abs(self.ax).max())


@dataclass(frozen=True, eq=False)
class Frames(Frozen):
    """The whole section at a few instants, in single precision."""

    steps: Ints
    displacement: Floats
    """(frames, mesh points, 2), in m."""
    plastic_strain: Floats
    """(frames, triangles): the plastic shear strain that the shaking has added."""
    stress_frames: Ints
    """Which of the frames have stresses."""
    stress: Floats
    """(stress frames, triangles, 4): effective xx, yy, zz and xy in kPa, positive in tension."""
    ru: Floats | None = None
    """(frames, triangles): the excess pore pressure ratio, if some soil can liquefy."""


@dataclass(frozen=True, eq=False)
class Response(Frozen):
    """Arrays have a value for each time step from t = 0. Forces are in kN/m, on the critical surface."""

    time: Floats
    fs: Floats
    """Infinite where nothing drives."""
    ps: Floats
    resisting: Floats
    driving: Floats
    p_sa: float
    """The share of instants at which Fs is at least the required one."""
    p_sd: float
    """The allowed-failure quantile of Ps(t)."""
    p_so: float
    """Overall reliability: the lesser of the two."""
    ps_throughout: float
    """The share of samples that are safe at every instant. Like Ps, it saturates once the soil yields."""
    strong_phase: Indices
    """The three indices over the 5-95 % Arias interval, which a quiet tail cannot improve."""
    monitors: Mapping[str, MonitorHistory]
    largest_displacement: float
    """Anywhere in the section, at the end, in m. It is infinite after a flow failure."""
    surfaces: tuple[SlipSurface, ...]
    """None are tried in a column of level ground."""
    surface_index: Ints
    """Which of the surfaces is critical at each step."""
    energy: Energy
    frames: Frames
    observed: Mapping[str, Floats] = field(default_factory=dict)
    """What each observer returned, stacked over the steps."""
    damping_drag: float = 0.0
    """The work of Rayleigh damping against a slide, over the plastic work that the shaking paid for."""
    site: Site | None = None
    """In a site study: one whose soil has a velocity or curves."""
    after_shaking: AfterShaking | None = None
    """None in a column of level ground, and where only a law or a `residual` takes strength away."""
    liquefied: Floats | None = None
    """The share of the soil that can liquefy, by area, in which ru has reached 0.7."""
    members: tuple[MemberHistory, ...] = ()
    """Those of the case's reinforcement that can carry a force."""
    peaks: Peaks | None = None
    """None in a result of version 0.1."""

    @property
    def flows(self) -> bool:
        """Whether it ends in a flow failure, so that its displacements are no measure of anything."""
        return self.largest_displacement == np.inf

    @property
    def fs_min(self) -> float:
        return float(self.fs.min())

    @property
    def fs_min_time(self) -> float:
        return float(self.time[self.fs.argmin()])

    @property
    def ps_min(self) -> float:
        return float(self.ps.min())

    @property
    def ps_mean(self) -> float:
        return float(self.ps.mean())

    def surface_at(self, time: float) -> SlipSurface:
        """The critical surface at the step nearest a time."""
        if not self.surfaces:
            raise InputError(
                "level ground is shaken as a column, with no slip surface; give one under [surface]"
            )
        return self.surfaces[self.surface_index[np.abs(self.time - time).argmin()]]

    def summary(self) -> dict[str, Any]:
        names = "fs_min", "fs_min_time", "ps_min", "ps_mean", "p_sa", "p_sd", "p_so", "ps_throughout"
        return {name: getattr(self, name) for name in names} | {
            "strong_phase": self.strong_phase._asdict(),
            "largest_displacement": self.largest_displacement,
            "damping_drag": self.damping_drag,
            "monitors": {
                name: {key: getattr(monitor, key) for key in ("final_ux", "final_uy", "peak_ax")}
                | ({"final_ux": None, "final_uy": None} if self.flows else {})
                | ({} if monitor.ru is None else {"ru": float(monitor.ru[-1])})
                for name, monitor in self.monitors.items()
            },
            "energy": {term: float(getattr(self.energy, term)[-1]) for term in TERMS}
            | {"imbalance": self.energy.imbalance},
            "surface": self.surface_at(self.fs_min_time).summary() if self.surfaces else None,
            "after_shaking": self.after_shaking and self.after_shaking.summary(),
            **({} if self.liquefied is None else {"liquefied": float(self.liquefied[-1])}),
            **({"members": [each.summary(self.time) for each in self.members]} if self.members else {}),
            **(self.site.summary() if self.site else {}),
        }
