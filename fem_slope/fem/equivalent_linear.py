"""Equivalent-linear soil: shake it as linear, take each element's modulus and damping from its curves at the
strain that it reached, and repeat until they stay as they are."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem_slope.fem.dynamics import Dynamics
from fem_slope.fem.model import Model
from fem_slope.fem.solver.elements import raise_peak_strain
from fem_slope.fem.solver.stepper import Stepper
from fem_slope.ground.curves.places import PlacedCurves
from fem_slope.ground.spots import EFFECTIVE_STRAIN, guessed_strain
from fem_slope.motion.shaking import Shaking
from fem_slope.support.arrays import Floats

TOLERANCE, MOST_PASSES = 0.01, 20
NEARLY = 2.5 * TOLERANCE  # after a change this small, the next pass is likely to be the last
REMEMBERED = 5  # passes that Anderson's mixing draws on
LONGEST_STRIDE = 1.5  # in log strain, past what a pass itself asks for
LOOK_EVERY, MARGIN = 32, 2.0  # steps; and seconds that a trial runs on, after the last peak
PROBES, MOST_PROBED = 60, 50_000  # elements and steps, from which the mean frequency is found


class PeakStrain:
    """The greatest shear strain so far in each element of a section, and then of its columns."""

    def __init__(self) -> None:
        self._squares: list[Floats] = []
        self._seen: Floats = np.zeros(1)
        self._steps = 0
        self.last_rise = 0
        """About the last step at which a peak grew by more than the tolerance."""
        self._shear: list[Floats] = []

    def watch(self, stepper: Stepper) -> None:
        steppers = stepper, *stepper.columns
        self._squares = self._squares or [
            np.zeros(len(each.system.model.mesh.triangles)) for each in steppers
        ]
        for each, squares in zip(steppers, self._squares, strict=True):
            raise_peak_strain(each.system.model.elements, each.motion.displacement, squares)
        if self._steps < MOST_PROBED:
            self._shear.append(stepper.state.stress[3::12][_probes(stepper.system.model)].copy())
        self._steps += 1
        if self._steps % LOOK_EVERY == 0 and ((peaks := self.values) > (1 + TOLERANCE) * self._seen).any():
            self._seen, self.last_rise = peaks, self._steps

    @property
    def values(self) -> Floats:
        return np.sqrt(np.concatenate(self._squares))

    def mean_frequency(self, dynamics: Dynamics, dt: float, steps: int) -> float | None:
        """Of the shear in the first `steps`, in Hz: geometric, and weighted by the energy that is damped."""
        elements, own = dynamics.model.elements, _probes(dynamics.model)
        damping = dynamics.damping_ratios[: len(elements.weight)]
        shear = np.array(self._shear[:steps]) - self._shear[0]
        shear *= np.minimum(np.arange(len(shear))[::-1] * dt / (MARGIN / 2), 1)[:, None]
        spectrum = np.abs(np.fft.rfft(shear, 2 * len(shear), axis=0)[1:]) ** 2
        power = spectrum @ (damping * elements.weight / elements.shear_modulus)[own]
        frequencies = np.fft.rfftfreq(2 * len(shear), dt)[1:]
        return float(np.exp(np.average(np.log(frequencies), weights=power))) if power.any() else None


def _probes(model: Model) -> slice:
    return slice(None, None, max(len(model.mesh.triangles) // PROBES, 1))


class Settled(NamedTuple):
    dynamics: Dynamics
    """Of the last pass."""
    passes: int
    change: float
    """The largest that the last pass asks of any element's modulus or damping, as a share of it."""


Pass = Callable[[Dynamics, Shaking, bool], PeakStrain]
"""Shakes the ground. The last argument says that this pass may be the answer, and should be kept."""


def settle(stiff: Dynamics, shaking: Shaking, shake: Pass) -> Settled:
    """The last pass is always a kept one, of the whole record. Trials stop once their peaks have passed."""
    curves = stiff.curves
    strain = guessed_strain(curves, stiff.elasticity, 1.5 * curves.mean_stress, shaking)
    mixing, horizon, change = _Mixing(), 0, np.inf if curves.softens.any() else 0.0
    frequency, window = None, 0
    for passes in range(1, MOST_PASSES + 1):
        dynamics = stiff.softened(curves.modulus(strain), curves.damping(strain), frequency)
        kept = change < NEARLY or passes == MOST_PASSES
        peaks = shake(dynamics, shaking if kept or not horizon else _start_of(shaking, horizon), kept)
        horizon = max(horizon, peaks.last_rise + LOOK_EVERY + round(MARGIN / shaking.dt))
        window = window or horizon  # which every pass covers
        frequency = peaks.mean_frequency(dynamics, shaking.dt, window)
        asked = np.maximum(EFFECTIVE_STRAIN * peaks.values, 1e-9)
        change = _change(curves, strain, asked)
        if kept and change <= TOLERANCE:
            break
        # The first pass starts from a guess, and says little of how the rest will go.
        strain = asked if passes == 1 else mixing.next(strain, asked, _sensitivity(curves, asked))
    return Settled(dynamics, passes, change)


def _start_of(shaking: Shaking, steps: int) -> Shaking:
    return replace(shaking, horizontal=shaking.horizontal[:steps], vertical=shaking.vertical[:steps])


def _change(curves: PlacedCurves, used: Floats, asked: Floats) -> float:
    modulus, damping = curves.modulus(used), curves.damping(used)
    in_damping = np.abs(curves.damping(asked) - damping) / np.maximum(damping, 1e-3)
    return float(max(np.abs(curves.modulus(asked) / modulus - 1).max(), in_damping.max()))


def _sensitivity(curves: PlacedCurves, strain: Floats) -> Floats:
    """How much a change of strain matters to each element."""
    return np.log(curves.modulus(strain) / curves.modulus(1.1 * strain))


class _Mixing:
    """Anderson's: the blend of recent passes whose misfits cancel best. It about halves the passes."""

    def __init__(self) -> None:
        self._asked: list[Floats] = []
        self._misfits: list[Floats] = []

    def next(self, used: Floats, asked: Floats, weight: Floats) -> Floats:
        self._asked = [*self._asked, np.log(asked)][-REMEMBERED:]
        self._misfits = [*self._misfits, weight * np.log(asked / used)][-REMEMBERED:]
        if len(self._asked) == 1:
            return asked
        blend = np.linalg.lstsq(np.diff(self._misfits, axis=0).T, self._misfits[-1], rcond=1e-6)[0]
        stride = -blend @ np.diff(self._asked, axis=0)
        return asked * np.exp(stride.clip(-LONGEST_STRIDE, LONGEST_STRIDE))
