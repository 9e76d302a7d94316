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
    return Evidence.of_runs(intensity, failed).fragility()


class Evidence:
    """Failures and survivals, (records, levels, samples), and the likeliest curve through them."""

    def __init__(self, intensity: Floats, failures: Floats, survivals: Floats) -> None:
        self.records = len(failures)
        self._logs = np.broadcast_to(np.log(intensity), failures.shape[:2])
        self._failures, self._survivals = failures, survivals
        levels, level_of = np.unique(self._logs.ravel(), return_inverse=True)
        totals = (np.bincount(level_of, each.sum(axis=2).ravel()) for each in (failures, survivals))
        self.counts = _Counts(levels, *(np.where(each > 1e-9, each, 0.0) for each in totals))
        self.level, self.slope = _best_fit(self.counts)
        self.note = _why_no_curve(self.counts, self.slope)
        self._peak = _profile(self.counts, levels[:1], self.level + self.slope * levels[:1])[0]

    @classmethod
    def of_runs(cls, intensity: Floats, failed: np.ndarray) -> "Evidence":
        return cls(intensity, 1.0 * failed, 1.0 * ~failed)

    @classmethod
    def of_estimates(cls, intensity: Floats, parts: Floats, sizes: Floats) -> "Evidence":
        """From what each independent sample adds to each probability, and the number of runs that each
        probability is as good as, (records, levels)."""
        if not np.ptp(intensity, axis=0).any():
            # Records count alike. By its size, one that seldom fails would outweigh the rest.
            chances = parts.sum(axis=2)
            mean, variance = chances.mean(axis=0), (chances * (1 - chances) / sizes).mean(axis=0)
            pooled = np.where(
                variance > 1e-30, mean * (1 - mean) / np.maximum(variance, 1e-30), sizes.min(axis=0)
            )
            sizes = np.broadcast_to(np.minimum(pooled, sizes.max(axis=0)), sizes.shape)
        return cls(intensity, parts * sizes[..., None], (1 / parts.shape[2] - parts) * sizes[..., None])

    def fragility(self) -> Fragility:
        counts = self.counts
        at = np.linspace(counts.log_intensity[0] - math.log(4), counts.log_intensity[-1] + math.log(1.5), 60)
        best, floor = self.level + self.slope * at, self._peak - self._allowed_drop(at)

        def excess(probit: Floats) -> Floats:
            return _profile(counts, at, probit)[0] - floor

        middle = np.clip(best, -8, 8)
        low = ndtr(_root(lambda probit: -excess(probit), np.full(len(at), -8.0), middle, 20))
        high = ndtr(_root(excess, middle, np.full(len(at), 8.0), 20))
        if self.note:
            return Fragility(None, None, np.exp(at), np.full(len(at), np.nan), low, high, self.note)
        return Fragility(
            math.exp(-self.level / self.slope), 1 / self.slope, np.exp(at), ndtr(best), low, high
        )

    def plausible(self, at: float) -> tuple[Floats, Floats]:
        """The levels and slopes of curves all round the edge of the 95 % region, for a quantity that depends
        most on the curve about this log-intensity."""
        counts, floor = self.counts, self._peak - self._allowed_drop(np.array([at]))
        angles = np.linspace(0, 2 * math.pi, 90, endpoint=False)
        variances, axes = np.linalg.eigh(np.linalg.pinv(self._information()))
        directions = axes * np.sqrt(np.maximum(variances, 0)) @ [np.cos(angles), np.sin(angles)]

        def curves(reach: Floats) -> Floats:
            return np.array([[self.level], [self.slope]]) + np.exp(reach) * directions

        def excess(reach: Floats) -> Floats:
            levels, slopes = curves(reach)
            likelihood = _likelihood(counts, levels[:, None] + slopes[:, None] * counts.log_intensity)
            return np.where(slopes > _FLATTEST, likelihood - floor, -1.0)

        levels, slopes = curves(_root(excess, np.full(len(angles), -5.0), np.full(len(angles), 10.0), 20))
        return levels, slopes

    def _information(self) -> Floats:
        probits, design = self.level + self.slope * self._logs, self._design()
        runs = (self._failures + self._survivals).sum(axis=2)
        return np.einsum("rl,rli,rlj->ij", runs * _hazard(probits) * _hazard(-probits), design, design)

    def _design(self) -> Floats:
        return np.stack([np.ones_like(self._logs), self._logs], axis=-1)

    def _allowed_drop(self, at: Floats) -> Floats:
        """Half of χ², scaled by the design effect of clustering by sample and by record."""
        records, _, samples = self._failures.shape
        if self.note:
            # No scatter to measure. This drop gives the exact binomial bound on independent units.
            return np.full(len(at), -math.log(TAIL) * (samples if records > 1 else 1))
        probits = (self.level + self.slope * self._logs)[..., None]
        target = np.stack([np.ones_like(at), at])
        influence = np.linalg.pinv(self._information()) @ target
        own = self._failures * _hazard(probits) - self._survivals * _hazard(-probits)
        scores = np.einsum("rls,rli->rsi", own, self._design())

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


def _likelihood(counts: _Counts, probits: Floats) -> Floats:
    return log_ndtr(probits) @ counts.failures + log_ndtr(-probits) @ counts.survivals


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
    return _likelihood(counts, probits(log_slope)), np.exp(log_slope)


def _best_fit(counts: _Counts) -> tuple[float, float]:
    """The level and the slope of the likeliest curve."""
    centre = counts.log_intensity.mean(keepdims=True)

    def rise(probit: Floats) -> Floats:
        slope = _profile(counts, centre, probit, 36)[1]
        score = _score(counts, probit + slope * (counts.log_intensity - centre)).sum(keepdims=True)
        # Far out the score underflows; with no survivals the likelihood is still rising there.
        return score if counts.survivals.any() else np.ones(1)

    probit = _root(rise, np.array([-_FARTHEST]), np.array([_FARTHEST]), 42)
    slope = float(_profile(counts, centre, probit, 36)[1][0])
    return float((probit - slope * centre)[0]), slope
