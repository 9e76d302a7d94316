import numpy as np
import pytest
from scipy import integrate, stats

from fem_slope.case.hazard import Hazard
from fem_slope.reliability.fragility import Evidence
from fem_slope.reliability.hazard import annual_rate, in_order
from fem_slope.reliability.levels import descend
from fem_slope.studies.samples.rates import rate_doubts

PEAKS = np.geomspace(0.1, 1.2, 7)


def power_law(decay, peaks=(0.05, 0.2, 2.0)):
    return [(peak, 1e-3 * (peak / 0.2) ** -decay) for peak in peaks]


def closed_form(median, dispersion, decay):
    return 1e-3 * (median / 0.2) ** -decay * np.exp((decay * dispersion) ** 2 / 2)


def evidence(capacities, peaks=PEAKS):
    """`capacities` is (records, samples)."""
    return Evidence.of_runs(peaks, np.atleast_2d(capacities)[:, None] < peaks[:, None])


def even(median, dispersion, count=4000):
    return median * np.exp(dispersion * stats.norm.ppf((np.arange(count) + 0.5) / count))


def said(curve, found, peaks=PEAKS):
    return " ".join(rate_doubts(Hazard(curve=curve), [found], peaks))


@pytest.mark.parametrize(
    ("median", "dispersion", "decay"), [(0.5, 0.3, 2.5), (0.3, 0.7, 3), (1.5, 0.45, 1.5), (0.4, 0.1, 4)]
)
def test_the_rate_is_the_closed_form(median, dispersion, decay):
    found = annual_rate(power_law(decay), 0.3, evidence(even(median, dispersion)), False)
    assert found.annual_rate == pytest.approx(closed_form(median, dispersion, decay), rel=0.02)
    assert found.return_period * found.annual_rate == pytest.approx(1)
    assert found.probability_in_50_years == pytest.approx(stats.poisson.sf(0, 50 * found.annual_rate))


def test_a_bent_curve_and_the_peaks_that_contribute_agree_with_quadrature():
    curve = [(0.05, 2e-2), (0.2, 4e-3), (0.6, 2e-4), (3.0, 1e-7)]
    logs, fragility = np.log(curve).T, stats.lognorm(0.3, scale=0.5)

    def up_to(peak):
        """By parts."""

        def rate(x):
            return np.exp(np.interp(np.log(x), *logs))

        inner = integrate.quad(lambda x: rate(x) * fragility.pdf(x), 0.05, peak, points=[0.2], limit=200)[0]
        return inner - rate(peak) * fragility.cdf(peak)

    found = annual_rate(curve, 0.3, evidence(even(0.5, 0.3)), False)
    assert found.annual_rate == pytest.approx(up_to(3), rel=0.005)
    assert [up_to(peak) / up_to(3) for peak in found.contributing] == pytest.approx([0.1, 0.5, 0.9], abs=0.02)
    assert said(curve, found) == ""


@pytest.mark.parametrize(("records", "samples", "between"), [(1, 100, 0.0), (10, 20, 0.25)])
def test_the_interval_holds_the_truth(records, samples, between):
    generator, truth = np.random.default_rng(0), closed_form(0.45, np.hypot(0.35, between), 2.5)
    found = []
    for _ in range(40):
        logs = between * generator.standard_normal((records, 1)) + 0.35 * generator.standard_normal(samples)
        found.append(annual_rate(power_law(2.5), 1, evidence(0.45 * np.exp(logs)), False))
    low, high = np.transpose([each.interval for each in found])
    assert np.mean((low < truth) & (truth < high)) >= 0.85
    assert np.median(np.log(high / low)) < 1.5 * 2 * 1.96 * np.std(
        np.log([each.annual_rate for each in found])
    )
    assert sum(each.through_shares is not None for each in found) <= 2


def test_subset_estimates_give_the_rate_of_a_suite_whose_records_count_alike():
    peaks, medians = np.array([0.12, 0.2, 0.33, 0.55]), (0.6, 0.75)
    parts, sizes = np.zeros((2, 4, 3000)), np.zeros((2, 4))
    for record, level in np.ndindex(2, 4):
        failed, reach = [], np.log(peaks[level] / medians[record]) / 0.4

        def solve(normals, _, reach=reach, failed=failed):
            failed.extend(normals[:, 0] < reach)
            return normals[:, 0], normals[:, 0] < reach

        levels = descend(solve, 2, 3000, 0, 8)
        parts[record, level], sizes[record, level] = (
            levels.by_family(np.array(failed)),
            levels.chance(np.array(failed)).size,
        )
    found = annual_rate(power_law(3), 1, Evidence.of_estimates(np.array([peaks] * 2), parts, sizes), False)
    assert found.annual_rate == pytest.approx(
        np.mean([closed_form(each, 0.4, 3) for each in medians]), rel=0.1
    )


def test_when_nothing_fails_there_is_only_a_bound():
    found = annual_rate(power_law(2), 1, evidence(np.full(50, 9.0)), False)
    assert (found.is_bound, found.contributing) == (True, None)
    top, all_others = (rate for _, rate in power_law(2, (1.2, 0.05)))
    assert found.annual_rate == pytest.approx(top + (1 - 0.025 ** (1 / 50)) * (all_others - top), rel=0.01)


def test_a_slope_with_nothing_random_fails_between_two_peaks():
    found = annual_rate(power_law(2), 1, evidence([0.4]), True)
    assert found.interval == pytest.approx([rate for _, rate in power_law(2, PEAKS[[4, 3]])], rel=0.02)
    assert "No fragility curve fits" in said(power_law(2), found)


@pytest.mark.parametrize(
    ("peaks", "ends", "message"),
    [
        (PEAKS[4:], (0.02, 3), "below the peaks that were run"),
        (PEAKS[:4], (0.02, 3), "above the peaks that were run"),
        (PEAKS, (0.5, 3), "below the hazard curve"),
        (PEAKS, (0.02, 0.4), "above the hazard curve"),
    ],
)
def test_a_rate_that_is_extrapolated_says_so(peaks, ends, message):
    curve = power_law(2, ends)
    warnings = said(curve, annual_rate(curve, 1, evidence(even(0.5, 0.35), peaks), False), peaks)
    assert message in warnings
    assert warnings.count("Much of") == 1


def test_a_rate_that_no_sample_shows_says_so():
    found = annual_rate(power_law(4), 1, evidence(even(0.9, 0.5, 20)), False)
    assert "too few samples fail" in said(power_law(4), found)


def test_a_tail_that_is_not_lognormal_is_pointed_out_and_covered():
    capacities = np.r_[even(0.7, 0.15, 3800), even(0.12, 0.15, 200)]
    found = annual_rate(power_law(2), 1, evidence(capacities), False)
    assert "misses the shares" in said(power_law(2), found)
    assert (
        found.interval[0]
        < 0.95 * closed_form(0.7, 0.15, 2) + 0.05 * closed_form(0.12, 0.15, 2)
        < 1.2 * found.interval[1]
    )


def test_when_all_fail_the_rate_is_a_lower_bound_and_bounds_keep_the_order_of_the_limits():
    curve, capacities = (
        power_law(2),
        (np.full(50, 0.01), even(0.12, 0.6, 50), even(0.6, 0.3, 50), np.full(50, 9.0)),
    )
    alone = [annual_rate(curve, limit, evidence(each), False) for limit, each in enumerate(capacities, 1)]
    assert alone[0].annual_rate == pytest.approx(power_law(2, PEAKS)[0][1], rel=0.02)
    assert [each.is_lower_bound for each in alone] == [True, False, False, False]
    assert "only a lower bound" in said(curve, alone[0])
    first, second, third, last = in_order(alone)
    assert alone[0].annual_rate < first.annual_rate == second.annual_rate
    assert alone[3].annual_rate > last.annual_rate == third.interval[1]


def test_few_records_and_curves_that_cross_are_pointed_out():
    curve = power_law(3)
    rates = [annual_rate(curve, limit, evidence(even(0.5, limit)), False) for limit in (0.2, 0.3)]
    few, crossed = rate_doubts(Hazard(curve=curve), rates, PEAKS, records=2)
    assert "2 records hardly show" in few
    assert "higher for 0.3 m than for 0.2 m" in crossed
