"""Intensity measures of a history of accelerations in g at the step `dt` (s)."""

import math

import numpy as np

from fem_slope.support.arrays import Floats
from fem_slope.support.units import G

# The peak of a sine sampled this often in a period is at most 0.5 % low.
_POINTS_PER_PERIOD = 32
_MAX_SUBSTEPS = 16


def integrate(values: Floats, dt: float) -> Floats:
    """The running integral from zero, by the trapezoidal rule."""
    return np.concatenate([[0.0], np.cumsum(values[1:] + values[:-1]) * dt / 2])


def velocity(acceleration: Floats, dt: float) -> Floats:
    """Ground velocity (m/s), from rest."""
    return integrate(acceleration * G, dt)


def peak_velocity(acceleration: Floats, dt: float) -> float:
    return float(np.abs(velocity(acceleration, dt)).max())


def arias_history(acceleration: Floats, dt: float) -> Floats:
    """Arias intensity (m/s) up to each sample: π / 2g ∫ a² dt."""
    return math.pi * G / 2 * integrate(acceleration**2, dt)


def arias_intensity(acceleration: Floats, dt: float) -> float:
    """Arias intensity (m/s) of the whole record."""
    return float(arias_history(acceleration, dt)[-1])


def arias_window(acceleration: Floats, dt: float) -> tuple[float, float]:
    """The times (s) at which 5 % and 95 % of the intensity have arrived; all, if nothing shakes."""
    history = arias_history(acceleration, dt)
    time = np.arange(len(history)) * dt
    if history[-1] == 0:
        return 0.0, float(time[-1])
    start, end = np.interp([0.05, 0.95], history / history[-1], time)
    return float(start), float(end)


def arias_frequency(acceleration: Floats, dt: float, share: float = 0.95) -> float:
    """The frequency (Hz) below which `share` of the Arias intensity lies; 0 if nothing shakes."""
    power = np.cumsum(np.abs(np.fft.rfft(acceleration)) ** 2)
    frequencies = np.fft.rfftfreq(len(acceleration), dt)
    return float(frequencies[np.searchsorted(power, share * power[-1])])


def oscillator_peak(acceleration: Floats, dt: float, frequency: float, damping_ratio: float) -> float:
    """The pseudo-acceleration (g) of one oscillator, by Fourier transform, which loads no more of SciPy."""
    ringing = min(math.ceil(1 / (damping_ratio * frequency * dt)), 20 * len(acceleration))
    count = 1 << (len(acceleration) + ringing).bit_length()
    ratio = np.fft.rfftfreq(count, dt) / frequency
    gain = 1 / (1 - ratio**2 + 2j * damping_ratio * ratio)
    return float(np.abs(np.fft.irfft(gain * np.fft.rfft(acceleration, count))).max())


def response_spectrum(
    acceleration: Floats, dt: float, periods: Floats, damping_ratio: float = 0.05
) -> Floats:
    """Pseudo-spectral acceleration (g), ω² max |u|, of an oscillator of each period (s).

    The recurrence is exact for accelerations that vary linearly between samples. Several histories, one a
    row, give a row each.
    """
    from scipy.signal import cont2discrete, lfilter

    spectrum = np.empty((*acceleration.shape[:-1], len(periods)))
    for index, period in enumerate(periods):
        substeps = min(math.ceil(_POINTS_PER_PERIOD * dt / period), _MAX_SUBSTEPS)
        # The peak may come in the free vibration after the record.
        ground = _refined(acceleration, substeps, quiet=min(math.ceil(period / dt), 100_000))
        phase = 2 * math.pi * dt / substeps / period
        oscillator = ([1.0], [1.0, 2 * damping_ratio, 1.0])
        numerator, denominator, _ = cont2discrete(oscillator, phase, method="foh")
        spectrum[..., index] = np.abs(lfilter(numerator.ravel(), denominator, ground)).max(axis=-1)
    return spectrum


def _refined(acceleration: Floats, substeps: int, quiet: int) -> Floats:
    """Interpolated, and followed by some steps of nothing."""
    *rows, count = acceleration.shape
    ground = np.zeros((*rows, count + quiet, substeps))
    ground[..., :count, 0], change = acceleration, np.diff(acceleration)
    for part in range(1, substeps):
        ground[..., : count - 1, part] = acceleration[..., :-1] + part / substeps * change
    return ground.reshape(*rows, -1)
