"""Lognormal fragility curves by maximum likelihood, with likelihood-ratio confidence bands.

The probability of failure at intensity x is Φ(ln(x / median) / dispersion). In the form
Φ(level + slope · ln x) the log-likelihood is concave, so bisection finds everything, and
the band exists even where the data fix no curve, as when nothing fails.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr, stdtrit

from fem_slope.reliability.intervals import TAIL, reliability_index
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.frozen import Frozen

_STEEPEST = 200.0  # a dispersion of 0.005: a step, for any purpose
_FLATTEST = 0.05
_FARTHEST = 2000.0


@dataclass(frozen=True, eq=False)
class Fragility(Frozen):
    """A fitted curve and its pointwise 95 % band. With no curve to fit, `note` says why."""

    median: float | None
    dispersion: float | None
    intensity: Floats
    probability: Floats
    """NaN where there is no curve."""
    low: Floats
    high: Floats
    note: str = ""


class _Counts(NamedTuple):
    log_intensity: Floats
    failures: Floats
    survivals: Floats


def fit_fragility(intensity: Floats, failed: np.ndarray) -> Fragility:
    """Fit to `failed` (records, levels, samples) at `intensity` (levels,) or (records, levels).

    Runs that share a record or a sample are not independent, and the band is widened for both.
    With several records it is therefore a band for earthquakes like these, not for these alone.
    """
    failed, intensity = np.asarray(failed, bool), np.asarray(intensity, float)
    if failed.ndim != 3 or not failed.size or intensity.shape not in (failed.shape[1:2], failed.shape[:2]):
        raise InputError(
            f"failed has shape {failed.shape} and intensity {intensity.shape}; "
            "give (records, levels, samples), and (levels,) or (records, levels)"
        )
    if not (np.isfinite(intensity) & (intensity > 0)).all():
        raise InputError("each intensity must be a number above 0")
    records, _, samples = failed.shape
    logs = np.broadcast_to(np.log(intensity), failed.shape[:2])
    levels, level_of = np.unique(logs.ravel(), return_inverse=True)
    failures = np.bincount(level_of, failed.sum(axis=2).ravel()).astype(float)
    counts = _Counts(levels, failures, np.bincount(level_of) * samples - failures)

    at = np.linspace(levels[0] - math.log(4), levels[-1] + math.log(1.5), 60)
    best, slope = _best_fit(counts, at)
    peak = _profile(counts, at[:1], best[:1])[0]
    if note := _why_no_curve(counts, slope):
        # No scatter to measure. This drop gives the exact binomial bound on independent units.
        drop = np.full(len(at), -math.log(TAIL) * (samples if records > 1 else 1))
        median = dispersion = None
    else:
        level = float(best[0] - slope * at[0])
        drop = _allowed_drop(logs, failed, level, slope, at)
        median, dispersion = math.exp(-level / slope), 1 / slope

    def excess(probit: Floats) -> Floats:
        return _profile(counts, at, probit)[0] - (peak - drop)

    middle = np.clip(best, -8, 8)
    low = _root(lambda probit: -excess(probit), np.full(len(at), -8.0), middle, 20)
    high = _root(excess, middle, np.full(len(at), 8.0), 20)
    curve = np.full(len(at), np.nan) if note else ndtr(best)
    return Fragility(median, dispersion, np.exp(at), curve, ndtr(low), ndtr(high), note)


def _why_no_curve(counts: _Counts, slope: float) -> str:
    failing, surviving = (np.exp(counts.log_intensity[runs > 0]) for runs in counts[1:])
    if not len(failing):
        return f"nothing fails up to {surviving.max():.3g}"
    if not len(surviving):
        return f"everything fails from {failing.min():.3g}"
    if len(counts.failures) == 1:
        return "there is only one intensity"
    if surviving.max() < failing.min():
        return f"everything survives {surviving.max():.3g} and fails at {failing.min():.3g}"
    if surviving.max() == failing.min():
        return f"only {failing.min():.3g} has both failures and survivals"
    if slope < 1.01 * _FLATTEST:
        return "failures do not rise with intensity"
    return ""


def _root(falling: Callable[[Floats], Floats], low: Floats, high: Floats, halvings: int) -> Floats:
    """Where each element of a decreasing function crosses zero, or else the nearer end."""
    for _ in range(halvings):
        middle = (low + high) / 2
        above = falling(middle) > 0
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    return (low + high) / 2


def _hazard(probit: Floats) -> Floats:
    """The derivative of ln Φ."""
    return np.exp(-0.5 * probit**2 - 0.5 * math.log(2 * math.pi) - log_ndtr(probit))


def _score(counts: _Counts, probits: Floats) -> Floats:
    return counts.failures * _hazard(probits) - counts.survivals * _hazard(-probits)


def _profile(counts: _Counts, at: Floats, probit: Floats, halvings: int = 16) -> tuple[Floats, Floats]:
    """The greatest log-likelihood among curves through each (at, probit), and that curve's slope."""
    offsets = counts.log_intensity - at[:, None]

    def probits(log_slope: Floats) -> Floats:
        return probit[:, None] + np.exp(log_slope)[:, None] * offsets

    ends = (np.full(len(at), math.log(slope)) for slope in (_FLATTEST, _STEEPEST))
    log_slope = _root(
        lambda log_slope: (_score(counts, probits(log_slope)) * offsets).sum(axis=1),
        next(ends),
        next(ends),
        halvings,
    )
    best = probits(log_slope)
    return log_ndtr(best) @ counts.failures + log_ndtr(-best) @ counts.survivals, np.exp(log_slope)


def _best_fit(counts: _Counts, at: Floats) -> tuple[Floats, float]:
    """The probit of the likeliest curve at each of `at`, and its slope."""
    centre = counts.log_intensity.mean(keepdims=True)

    def rise(probit: Floats) -> Floats:
        slope = _profile(counts, centre, probit, 36)[1]
        score = _score(counts, probit + slope * (counts.log_intensity - centre)).sum(keepdims=True)
        # Far out the score underflows; with no survivals the likelihood is still rising there.
        return score if counts.survivals.any() else np.ones(1)

    probit = _root(rise, np.array([-_FARTHEST]), np.array([_FARTHEST]), 42)
    slope = float(_profile(counts, centre, probit, 36)[1][0])
    return probit + slope * (at - centre), slope


def _allowed_drop(logs: Floats, failed: np.ndarray, level: float, slope: float, at: Floats) -> Floats:
    """Half of χ², scaled by the design effect of clustering by sample and by record."""
    records, _, samples = failed.shape
    probits = level + slope * logs
    rising, falling = _hazard(probits), _hazard(-probits)
    design = np.stack([np.ones_like(logs), logs], axis=-1)
    information = samples * np.einsum("rl,rli,rlj->ij", rising * falling, design, design)
    target = np.stack([np.ones_like(at), at])
    influence = np.linalg.pinv(information) @ target
    scores = np.einsum("rls,rli->rsi", np.where(failed, rising[..., None], -falling[..., None]), design)

    def variance(clusters: Floats) -> Floats:
        spread = clusters.T @ clusters * len(clusters) / max(len(clusters) - 1, 1)
        return np.einsum("ia,ij,ja->a", influence, spread, influence)

    independent = (target * influence).sum(axis=0)
    by_pair = variance(scores.reshape(-1, 2))
    within = np.maximum.reduce([independent, by_pair, variance(scores.sum(axis=0))])
    squared_reach = reliability_index(TAIL) ** 2 * within
    if records > 1:
        between = np.maximum(variance(scores.sum(axis=1)) - by_pair, 0)
        squared_reach += stdtrit(records - 1, 1 - TAIL) ** 2 * between
    return squared_reach / independent / 2
