"""95 % confidence intervals for probabilities."""

import math
from statistics import NormalDist

import numpy as np

from fem_slope.support.arrays import Floats, Ints

TAIL = 0.025


def reliability_index(probability: float) -> float:
    """The index -Phi^-1(probability), infinite at 0 and 1."""
    if 0 < probability < 1:
        return -NormalDist().inv_cdf(probability)
    return math.inf if probability <= 0 else -math.inf


def normal_tail(index: float) -> float:
    """Phi(-index), accurate far into the tail."""
    return 0.5 * math.erfc(index / math.sqrt(2))


def effective_count(weights: Floats) -> float:
    """The number of equal weights that would give a mean as well."""
    return float(weights.sum() ** 2 / np.square(weights).sum()) if weights.any() else 0.0


def binomial_interval(failures: float, samples: float, unresolved: int = 0) -> tuple[float, float]:
    """Clopper and Pearson's interval. Unresolved samples may lie on either side, and widen it."""
    from scipy.special import betaincinv

    most = failures + unresolved
    low = betaincinv(failures, samples - failures + 1, TAIL) if failures > 0 else 0.0
    high = betaincinv(most + 1, samples - most, 1 - TAIL) if most < samples else 1.0
    return float(low), float(high)


def replicate_interval(failed: Floats, total: Floats) -> tuple[float, float]:
    """An interval for sum(failed) / sum(total), from independent replicates of both sums.

    Evenly spread points are not independent, so only the scatter between separately scrambled
    sets measures their error. Student's interval is taken on the log-odds, where that scatter
    is nearly symmetric. The ratio must lie strictly between 0 and 1.
    """
    from scipy.special import expit, logit, stdtrit

    count = len(total)
    ratio = failed.sum() / total.sum()
    error = np.std(failed - ratio * total, ddof=1) * math.sqrt(count) / total.sum()
    reach = stdtrit(count - 1, 1 - TAIL) * error / (ratio * (1 - ratio))
    return float(expit(logit(ratio) - reach)), float(expit(logit(ratio) + reach))


def stratified_interval(failed: np.ndarray, replicate: Ints) -> tuple[float, float]:
    """An interval for the share that failed, when samples are even within independent replicates.

    The scatter between replicates gives an effective sample size, for Clopper and Pearson's
    interval. With too few replicates or failures to measure it, samples count as independent,
    which errs on the wide side.
    """
    from scipy.special import stdtrit

    samples, failures = len(failed), int(failed.sum())
    sizes = np.bincount(replicate)
    count, share = len(sizes), failures / samples
    if count < 4 or count == samples or min(failures, samples - failures) < count:
        return binomial_interval(failures, samples)
    # Perfect strata still leave one sample in doubt, so replicates that agree do so by chance.
    scatter = max(float(np.var(np.bincount(replicate, failed) - share * sizes, ddof=1)), 1 / 6)
    doubt = (stdtrit(count - 1, 1 - TAIL) / reliability_index(TAIL)) ** 2
    effective = share * (1 - share) * samples**2 / (count * scatter * doubt)
    return binomial_interval(share * effective, effective)
