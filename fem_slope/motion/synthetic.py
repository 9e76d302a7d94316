"""Random motions whose mean spectrum is a design spectrum (Cacciola, Colajanni and Muscolino 2004).

A motion is linear in its standard normals, so a sampler can move it as it does any other variable.
"""

import math
from functools import lru_cache

import numpy as np

from fem_slope.case.spectrum import Spectrum
from fem_slope.motion.design_spectra import USUAL_PERIODS, design_spectrum, periods_over
from fem_slope.motion.measures import integrate, response_spectrum
from fem_slope.support.arrays import Floats

DT = 0.01
RISE, DECAY, TAIL, TAPER = 2.0, 0.25, 12.0, 2.0  # s, 1/s, s and s
LOWEST, HIGHEST, WIDEST_SPACING = 1.0, 50 * math.pi, 0.1  # rad/s
TRIAL_MOTIONS, MATCHED_PERIODS = (16, 16, 32, 64, 128, 256), (0.04, 5.0)
MISFIT = 0.1
_TRIAL_STREAM = 2**31 + 1  # so that no seed's motion is among those that the density was tuned on


def peak_factor(frequency: Floats, strong_phase: float, damping: float) -> Floats:
    """An oscillator's median peak over its deviation, by Vanmarcke's formula."""
    crossings = np.maximum(strong_phase * frequency / (2 * math.pi * math.log(2)), 1.5)
    angle = 1 - 2 / math.pi * math.atan(damping / math.sqrt(1 - damping**2))
    spread = math.sqrt(1 - angle**2 / (1 - damping**2))
    clumps = 1 - np.exp(-(spread**1.2) * np.sqrt(math.pi * np.log(2 * crossings)))
    return np.sqrt(np.maximum(2 * np.log(2 * crossings * clumps), 0.5))


def first_density(spectrum: Spectrum, frequencies: Floats, strong_phase: float) -> Floats:
    """The one-sided power spectral density in g² s, at evenly spaced frequencies in rad/s."""
    damping, spacing = spectrum.damping, frequencies[1] - frequencies[0]
    target = design_spectrum(spectrum, 2 * math.pi / frequencies)
    variances = (target / peak_factor(frequencies, strong_phase, damping)) ** 2
    density, below = np.zeros(len(frequencies)), 0.0
    for index, frequency in enumerate(frequencies.tolist()):
        gain = 4 * damping / (math.pi * frequency - 4 * damping * (frequency - spacing))
        density[index] = max(gain * (variances[index] - below), 0.0)
        below += spacing * density[index]
    return density


class Generator:
    """Of motions in g."""

    dt = DT

    def __init__(self, spectrum: Spectrum, strong_phase: float) -> None:
        end = RISE + strong_phase
        time = DT * np.arange(round((end + TAIL) / DT) + 1)
        self._envelope = np.minimum(time / RISE, 1) ** 2 * np.exp(-DECAY * np.maximum(time - end, 0))
        self._envelope *= np.minimum((time[-1] - time) / TAPER, 1)
        # The sum of sines repeats after this many steps, a number that suits the Fourier transform.
        self._length = 1280 * math.ceil(max(2 * math.pi / WIDEST_SPACING / DT, len(time)) / 1280)
        self._spacing = 2 * math.pi / (self._length * DT)
        self._lines = np.arange(math.floor(LOWEST / self._spacing) + 1, math.floor(HIGHEST / self._spacing))
        self.size = 2 * len(self._lines)
        """The standard normals of one motion."""
        self._trends, self._fit = _baseline(self._envelope)
        self._density = first_density(spectrum, self._spacing * self._lines, strong_phase)
        self.doubts = _misfit_doubts(*self._tune(spectrum))

    def motions(self, normals: Floats) -> Floats:
        """One for each row."""
        cosines, sines = np.split(normals, 2, axis=-1)
        lines = np.zeros((*normals.shape[:-1], self._length // 2 + 1), complex)
        lines[..., self._lines] = np.sqrt(self._density * self._spacing) * (cosines - 1j * sines)
        raw = np.fft.irfft(lines, self._length)[..., : len(self._envelope)] * (
            self._length / 2 * self._envelope
        )
        # Without BLAS, whose rounding depends on the number of its threads.
        return raw - np.einsum("...k,kt->...t", np.einsum("...t,kt->...k", raw, self._fit), self._trends)

    def _tune(self, spectrum: Spectrum) -> tuple[Floats, Floats]:
        """Multiply the density, a few times, by the square of what the mean spectrum lacks. Gives some
        periods, and the mean Sa over the target's at each, before the last correction."""
        periods = periods_over(MATCHED_PERIODS)
        target, own = design_spectrum(spectrum, periods), np.log(2 * math.pi / (self._spacing * self._lines))
        generator = np.random.default_rng([0, _TRIAL_STREAM])
        # The first corrections are rough, and need few motions.
        for count in TRIAL_MOTIONS:
            drawn = generator.standard_normal((count, self.size))
            # With exactly the right power at each frequency, far fewer motions give the mean.
            trials = self.motions(drawn / np.sqrt(np.square(drawn).mean(axis=0)))
            ratios = response_spectrum(trials, DT, periods, spectrum.damping).mean(axis=0) / target
            self._density /= np.interp(own, np.log(periods), ratios) ** 2
        usual = (periods >= USUAL_PERIODS[0]) & (periods <= USUAL_PERIODS[1])
        return periods[usual], ratios[usual]


@lru_cache(maxsize=8)
def generator_for(spectrum: Spectrum, strong_phase: float) -> Generator:
    return Generator(spectrum, strong_phase)


def _misfit_doubts(periods: Floats, ratios: Floats) -> list[str]:
    worst = int(np.abs(ratios - 1).argmax())
    return [
        f"The synthetic motions' mean Sa is {ratios[worst]:.2f} times [spectrum] at {periods[worst]:.2g} s. "
        "No motion has a spectrum with so sharp a dip, peak or fall; smooth it, or check its points."
    ] * bool(abs(ratios[worst] - 1) > MISFIT)


def _baseline(envelope: Floats) -> tuple[Floats, Floats]:
    """Slow accelerations under the envelope, and the map from a motion to the amount of each to take out.

    That leaves the least displacement, and none at the end, where the ground is also at rest.
    """
    count = len(envelope)
    trends = envelope * np.polynomial.legendre.legvander(np.linspace(-1, 1, count), 4).T
    moved = np.array([integrate(integrate(each, DT), DT) for each in trends])
    last = np.zeros(count)
    last[-1] = 1
    ends = np.array([speed := _transposed(last), _transposed(speed)])
    along = np.array([_transposed(_transposed(each)) for each in moved])
    held = ends @ trends.T
    system = np.block([[moved @ moved.T, held.T], [held, np.zeros((2, 2))]])
    return trends, np.einsum("kj,jt->kt", np.linalg.inv(system)[: len(trends)], np.vstack([along, ends]))


def _transposed(weights: Floats) -> Floats:
    """The weights on some values that give what these weights do on their running integral."""
    later = np.cumsum(weights[::-1])[::-1]
    return DT / 2 * (np.r_[0, later[1:]] + np.r_[later[1:], 0])
