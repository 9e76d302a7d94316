"""The design spectra of the codes, and how a motion compares with one."""

import math

import numpy as np

from fem_slope.case.spectrum import EUROCODE_GROUNDS, GB_ACCELERATIONS, GB_GROUNDS, Spectrum
from fem_slope.motion.measures import response_spectrum
from fem_slope.motion.processing import scale_to
from fem_slope.motion.record import Record
from fem_slope.support.arrays import Floats

USUAL_PERIODS = (0.1, 3.0)
DRAWN_PERIODS = np.geomspace(0.01, 10, 91)
FAR_SCALE = 5.0
# By type and ground: S, TB, TC and TD.
_EUROCODE = {
    1: (
        (1, 0.15, 0.4, 2),
        (1.2, 0.15, 0.5, 2),
        (1.15, 0.2, 0.6, 2),
        (1.35, 0.2, 0.8, 2),
        (1.4, 0.15, 0.5, 2),
    ),
    2: (
        (1, 0.05, 0.25, 1.2),
        (1.35, 0.05, 0.25, 1.2),
        (1.5, 0.1, 0.25, 1.2),
        (1.8, 0.1, 0.3, 1.2),
        (1.6, 0.05, 0.25, 1.2),
    ),
}
_GB_ALPHA = {
    "frequent": (0.04, 0.08, 0.12, 0.16, 0.24, 0.32),
    "design": (0.12, 0.23, 0.34, 0.45, 0.68, 0.90),
    "rare": (0.28, 0.50, 0.72, 0.90, 1.20, 1.40),
}
_GB_PERIOD = {
    1: (0.20, 0.25, 0.35, 0.45, 0.65),
    2: (0.25, 0.30, 0.40, 0.55, 0.75),
    3: (0.30, 0.35, 0.45, 0.65, 0.90),
}
_GB_LONGEST = 6.0


def design_spectrum(spectrum: Spectrum, periods: Floats) -> Floats:
    """Sa in g. Past the last period that is defined, the spectral displacement stays as it is there."""
    shape = {"eurocode-8": _eurocode, "asce-7": _asce, "gb-50011": _gb, None: _points}[spectrum.code]
    return shape(spectrum, np.maximum(np.asarray(periods, float), 1e-12))


def design_peak(spectrum: Spectrum) -> float:
    """The ground's peak in g: Sa at a period of zero."""
    return float(design_spectrum(spectrum, np.zeros(1))[0])


def describe(spectrum: Spectrum) -> str:
    names = {"eurocode-8": "Eurocode 8 (2004)", "asce-7": "ASCE 7-16", "gb-50011": "GB 50011-2010"}
    if spectrum.code is None:
        return "the given spectrum"
    keys = spectrum.model_dump(exclude_none=True, exclude_defaults=True, exclude={"code"})
    return f"the spectrum of {names[spectrum.code]} ({', '.join(f'{k} = {v}' for k, v in keys.items())})"


def periods_over(ends: tuple[float, float]) -> Floats:
    """Even on a log scale, twenty a decade."""
    return np.geomspace(*ends, 1 + math.ceil(20 * math.log10(ends[1] / ends[0])))


def spectrum_of(target: Spectrum, acceleration: Floats, dt: float) -> Floats:
    """At `DRAWN_PERIODS`, with the target's damping; the mean, of several rows."""
    found = response_spectrum(acceleration, dt, DRAWN_PERIODS, target.damping)
    return found.reshape(-1, len(DRAWN_PERIODS)).mean(axis=0)


def matching_factor(
    spectrum: Spectrum, record: Record, ends: tuple[float, float], warnings: list[str]
) -> float:
    """The scale that makes the geometric mean of a record's Sa that of the target, over a range of
    periods."""
    scale_to(record, 1.0)  # refuses a record of nothing
    periods = periods_over(ends)
    own = response_spectrum(record.acceleration, record.dt, periods, spectrum.damping)
    factor = float(np.exp(np.log(design_spectrum(spectrum, periods) / own).mean()))
    if not 1 / FAR_SCALE <= factor <= FAR_SCALE:
        warnings.append(
            f"To match [spectrum], the record {record.name!r} is multiplied by {factor:.3g}, which leaves "
            "it the duration and content of a very different earthquake. Choose a record nearer the target."
        )
    return factor


def coverage_doubts(spectrum: Spectrum, ends: tuple[float, float]) -> list[str]:
    if not spectrum.points:
        return []
    first, last = spectrum.points[0][0], spectrum.points[-1][0]
    return [
        f"spectrum.points begin at {first:g} s, and Sa is taken as level below that; add the peak of the "
        "ground at a period of 0."
    ] * (first > ends[0]) + [
        f"spectrum.points end at {last:g} s, and Sa is taken to fall as 1 / T² from there, which may be too "
        f"fast; add points up to {ends[1]:g} s."
    ] * (last < ends[1])


def _three_ranges(periods: Floats, peak: float, plateau: float, corners: tuple[float, ...]) -> Floats:
    """A rise to constant acceleration, then constant velocity, then constant displacement."""
    rise, velocity, displacement = corners
    falling = np.minimum(velocity / periods, 1) * np.minimum(displacement / periods, 1)
    return np.interp(periods, [0, rise], [peak, plateau]) * falling


def _eurocode(spectrum: Spectrum, periods: Floats) -> Floats:
    assert spectrum.type and spectrum.ag
    soil, *corners = _EUROCODE[spectrum.type][EUROCODE_GROUNDS.index(spectrum.ground)]
    eta = max(math.sqrt(0.1 / (0.05 + spectrum.damping)), 0.55)
    return spectrum.ag * soil * _three_ranges(periods, 1, 2.5 * eta, tuple(corners))


def _asce(spectrum: Spectrum, periods: Floats) -> Floats:
    assert spectrum.sds and spectrum.sd1 and spectrum.tl
    corner = spectrum.sd1 / spectrum.sds
    return spectrum.sds * _three_ranges(periods, 0.4, 1, (0.2 * corner, corner, spectrum.tl))


def _gb(spectrum: Spectrum, periods: Floats) -> Floats:
    level = spectrum.level or ""
    alpha = spectrum.alpha_max or _GB_ALPHA[level][GB_ACCELERATIONS.index(spectrum.ag)]
    tg = spectrum.tg or _GB_PERIOD[spectrum.group or 0][GB_GROUNDS.index(spectrum.ground)] + 0.05 * (
        level == "rare"
    )
    ratio, lack = spectrum.damping, 0.05 - spectrum.damping
    decay = 0.9 + lack / (0.3 + 6 * ratio)
    slope, plateau = max(0.02 + lack / (4 + 32 * ratio), 0), max(1 + lack / (0.08 + 1.6 * ratio), 0.55)
    within = np.minimum(periods, _GB_LONGEST)
    curve = np.interp(within, [0, 0.1], [0.45, plateau]) * np.clip(tg / within, 0.2, 1) ** decay
    return alpha * (curve - slope * np.maximum(within - 5 * tg, 0)) * (within / periods) ** 2


def _points(spectrum: Spectrum, periods: Floats) -> Floats:
    """Straight on logarithmic axes, as the codes' branches are; from a period of zero, on plain ones."""
    given, values = np.array(spectrum.points).T
    positive, within = given > 0, np.minimum(periods, given[-1])
    curve = np.exp(np.interp(np.log(within), np.log(given[positive]), np.log(values[positive])))
    return (
        np.where(within < given[positive][0], np.interp(within, given, values), curve)
        * (within / periods) ** 2
    )
