"""Trim, correct, filter and resample a record. Each step returns a new one."""

import math
from dataclasses import replace

import numpy as np

from fem_slope.case.motion import Baseline
from fem_slope.motion.record import Record
from fem_slope.support.errors import InputError

_DEGREES = {"mean": 0, "linear": 1, "quadratic": 2, "cubic": 3}
_FILTER_ORDER = 4
# Times within this share of a step of a sample fall on it.
_ROUNDING = 1e-6


def sample_count(duration: float, dt: float) -> int:
    """How many samples lie from t = 0 to `duration`, both included."""
    return math.floor(duration / dt + _ROUNDING) + 1


def scaled(record: Record, factor: float) -> Record:
    return replace(record, acceleration=record.acceleration * factor)


def scale_to(record: Record, peak: float) -> float:
    """The factor that gives a record this peak (g)."""
    if record.pga < 1e-12 and peak > 0:
        raise InputError(
            f"the record {record.name!r} is zero throughout, so it cannot be scaled to {peak:g} g"
        )
    return peak / record.pga if peak else 0.0


def trimmed(record: Record, start: float, end: float) -> Record:
    """The samples from `start` to `end` (s), with time starting again from zero."""
    kept = record.acceleration[math.ceil(start / record.dt - _ROUNDING) : sample_count(end, record.dt)]
    if len(kept) < 2:
        raise InputError(
            f"motion.trim = [{start:g}, {end:g}] leaves nothing of the record {record.name!r}, "
            f"which lasts {record.duration:g} s; choose times within it"
        )
    return replace(record, acceleration=kept)


def without_baseline(record: Record, baseline: Baseline) -> Record:
    """Remove a least-squares trend. From a line up, the ground ends at rest where it began."""
    if baseline == "none":
        return record
    degree = min(_DEGREES[baseline], len(record.acceleration) - 1)
    trend = np.polynomial.Legendre.fit(record.time, record.acceleration, degree)
    return replace(record, acceleration=record.acceleration - trend(record.time))


def low_passed(record: Record, corner: float) -> Record:
    """A Butterworth filter's gain, squared as if run both ways: no delay, and half at `corner` (Hz)."""
    count = len(record.acceleration)
    # Mirroring about the end values keeps the ends from ringing against each other.
    margin = min(count - 1, math.ceil(5 / (corner * record.dt)))
    padded = np.pad(record.acceleration, margin, mode="reflect", reflect_type="odd")
    ratio = np.minimum(np.fft.rfftfreq(len(padded), record.dt) / corner, 1e6)
    filtered = np.fft.irfft(np.fft.rfft(padded) / (1 + ratio ** (2 * _FILTER_ORDER)), len(padded))
    return replace(record, acceleration=filtered[margin : margin + count])


def resampled(record: Record, dt: float) -> Record:
    """Interpolate linearly. For a longer step, first remove the frequencies that it would alias."""
    if math.isclose(dt, record.dt, rel_tol=1e-9):
        return record
    if dt > record.dt:
        record = low_passed(record, 0.4 / dt)
    time = np.arange(sample_count(record.duration, dt)) * dt
    return replace(record, dt=dt, acceleration=np.interp(time, record.time, record.acceleration))
