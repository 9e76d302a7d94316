"""The annual rate of failure: a fragility, integrated over a hazard curve."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from fem_slope.reliability.fragility import Evidence
from fem_slope.reliability.intervals import binomial_interval
from fem_slope.support.arrays import Floats
from fem_slope.support.frozen import Frozen

REACH, BINS = 30.0, 800  # how far past its ends the curve is extended, as a factor
YEARS = 50
MISFIT = 1.1


@dataclass(frozen=True, eq=False)
class AnnualRate(Frozen):
    """How often a slope that stands is moved by more than `limit`, in m."""

    limit: float
    annual_rate: float
    """When `is_bound`, the top of `interval`."""
    interval: tuple[float, float]
    """95 % confidence, for the sampling alone: the hazard curve is taken as it is."""
    is_bound: bool
    intensity: Floats
    """Peaks in g, even on a log scale."""
    contribution: Floats
    """The share of the rate that comes from about each."""
    outside_peaks: tuple[float, float]
    """The shares from below and above the peaks that were run."""
    outside_curve: tuple[float, float]
    """And from below and above the ends of the hazard curve."""
    fitted: bool
    """Whether the fragility is a fitted lognormal curve; if not, the shares at the peaks are interpolated."""
    unseen: float = 0.0
    """The share from peaks at which the probability is too small for any sample to show it."""
    through_shares: float | None = None
    """Where that curve misses the shares at the peaks: the rate with it bent to meet them."""

    @property
    def is_lower_bound(self) -> bool:
        """Samples fail even at the lowest peak, and nothing says how much weaker shaking adds."""
        return self.interval[1] == math.inf

    @property
    def return_period(self) -> float:
        return 1 / self.annual_rate if self.annual_rate else math.inf

    @property
    def probability_in_50_years(self) -> float:
        return -math.expm1(-YEARS * self.annual_rate)

    @property
    def contributing(self) -> tuple[float, ...] | None:
        """The peaks below which 10, 50 and 90 % of the rate lies."""
        places = np.searchsorted(np.cumsum(self.contribution), [0.1, 0.5, 0.9])
        return None if self.is_bound else tuple(self.intensity[places].tolist())

    def summary(self) -> dict[str, Any]:
        names = (
            "limit annual_rate interval is_bound is_lower_bound return_period probability_in_50_years "
            "contributing"
        )
        return {
            name: getattr(self, name) for name in (*names.split(), "outside_peaks", "outside_curve", "fitted")
        }


def exceedance_rate(curve: Sequence[Sequence[float]], intensity: Floats) -> Floats:
    """Straight between its points on logarithmic axes, and on past its ends."""
    (peaks, rates), at = np.log(curve).T, np.log(intensity)
    segment = np.clip(np.searchsorted(peaks, at) - 1, 0, len(peaks) - 2)
    logs = rates[segment] + (at - peaks[segment]) * (np.diff(rates) / np.diff(peaks))[segment]
    return np.exp(np.minimum(logs, 300))


def annual_rate(
    curve: Sequence[Sequence[float]], limit: float, evidence: Evidence, exact: bool
) -> AnnualRate:
    """With `exact`, nothing was random, and each run's outcome is certain."""
    run, ends = evidence.counts.log_intensity, np.log([curve[0][0], curve[-1][0]])
    # With no curve to say how the probability dies away, nothing is counted below the first known rate.
    lowest = min(run[0], ends[0]) - math.log(REACH) * (not evidence.note)
    edges = np.linspace(lowest, max(run[-1], ends[1]) + math.log(REACH), BINS + 1)
    at, beyond = (edges[1:] + edges[:-1]) / 2, exceedance_rate(curve, np.exp(edges))
    rates, through = -np.diff(np.r_[beyond[:-1], 0]), None
    shares, least, most = _shares(evidence, exact)
    if evidence.note:
        probability = np.interp(at, [*run, run[-1] + math.log(2)], [*shares, 1], left=0)
        # All that is known between the peaks is that the probability does not fall.
        above = np.searchsorted(run, at)
        low, high = float(np.r_[0, least][above] @ rates), float(np.r_[most, 1][above] @ rates)
        high = math.inf if shares[0] else high
    else:
        probits = evidence.level + evidence.slope * at
        probability = ndtr(probits)
        levels, slopes = evidence.plausible(float(at[(probability * rates).argmax()]))
        others = ndtr(levels[:, None] + slopes[:, None] * at) @ rates
        fit = evidence.level + evidence.slope * run
        bent = float(
            ndtr(probits + np.interp(at, run, np.clip(fit, ndtri(least), ndtri(most)) - fit)) @ rates
        )
        low, high = min(float(others.min()), bent), max(float(others.max()), bent)
        through = None if 1 / MISFIT < bent / (probability @ rates) < MISFIT else bent
    total, is_bound = float(probability @ rates), not shares.any()
    parts = probability * rates / max(total, 1e-300)

    def outside(span: Floats) -> tuple[float, float]:
        below, within = np.interp(span[[0, -1]], edges, np.r_[0, np.cumsum(parts)]).tolist()
        return below, max(1 - within, 0.0)

    interval = min(low, total), max(high, total)
    return AnnualRate(
        limit,
        interval[1] if is_bound else total,
        interval,
        is_bound,
        np.exp(at),
        parts,
        outside(run),
        outside(ends),
        not evidence.note,
        float(parts[probability * np.interp(at, run, sum(evidence.counts[1:])) < 1].sum())
        * (not evidence.note),
        through,
    )


def in_order(rates: Sequence[AnnualRate]) -> list[AnnualRate]:
    """Of rising limits. One is passed no more often than a smaller one, which tightens the bounds."""
    ordered = []
    for place, rate in enumerate(rates):
        if rate.is_bound:
            most = min(each.interval[1] for each in rates[: place + 1])
            rate = replace(rate, annual_rate=most, interval=(0.0, most))
        elif rate.is_lower_bound:
            known = [each for each in rates[place:] if not each.is_bound]
            least, low = max(each.annual_rate for each in known), max(each.interval[0] for each in known)
            rate = replace(rate, annual_rate=least, interval=(low, math.inf))
        ordered.append(rate)
    return ordered


def _shares(evidence: Evidence, exact: bool) -> Floats:
    """Rows of the share that fails at each peak, and the ends of its interval."""
    _, failures, survivals = evidence.counts
    shares = failures / (failures + survivals)
    # Where a curve is fitted, the question is whether it meets these records; if not, what others would do.
    sizes = (
        np.full(len(shares), evidence.records)
        if evidence.note and evidence.records > 1
        else failures + survivals
    )
    ends = [
        (share, share) if exact else binomial_interval(share * size, size)
        for share, size in zip(shares, sizes, strict=True)
    ]
    return np.vstack([shares, np.transpose(ends)])
