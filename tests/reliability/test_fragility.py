import numpy as np
import pytest
from scipy import optimize, stats

from fem_slope.reliability.fragility import fit_fragility
from fem_slope.support.errors import InputError

LEVELS = np.array([0.1, 0.2, 0.3, 0.45, 0.6])


def synthetic(seed, records, samples, between=0.0, within=0.4):
    """Each record and sample has a capacity, which all the levels share, as in a real study."""
    generator = np.random.default_rng(seed)
    scatter = between * generator.standard_normal((records, 1, 1)) + within * generator.standard_normal(
        samples
    )
    return 0.3 * np.exp(scatter) < LEVELS[:, None]


def test_known_parameters_are_recovered():
    fit = fit_fragility(LEVELS, synthetic(0, 1, 20_000))
    assert (fit.median, fit.dispersion) == pytest.approx((0.3, 0.4), rel=0.015)
    assert (fit.low - 1e-9 <= fit.probability).all()
    assert (fit.probability <= fit.high + 1e-9).all()


def test_the_fit_is_the_maximum_that_scipy_finds():
    failed = synthetic(1, 3, 15, between=0.3)
    failures = failed.sum(axis=(0, 2))
    best = optimize.minimize(
        lambda p: -stats.binom.logpmf(failures, 45, stats.norm.cdf(np.log(LEVELS / p[0]) / p[1])).sum(),
        [0.3, 0.5],
        method="Nelder-Mead",
        tol=1e-9,
    )
    fit = fit_fragility(LEVELS, failed)
    assert (fit.median, fit.dispersion) == pytest.approx(best.x, rel=1e-5)


@pytest.mark.parametrize(("records", "samples", "between"), [(1, 100, 0.0), (8, 40, 0.3)])
def test_the_band_covers_the_true_curve(records, samples, between):
    covered = []
    for seed in range(40):
        fit = fit_fragility(LEVELS, synthetic(seed, records, samples, between))
        truth = stats.norm.cdf(np.log(fit.intensity / 0.3) / np.hypot(0.4, between))
        covered.append(((fit.low <= truth) & (truth <= fit.high))[(truth > 0.05) & (truth < 0.95)].mean())
    assert 0.89 <= np.mean(covered) < 0.999


def test_records_that_never_or_always_fail_do_not_break_the_fit():
    failed = synthetic(2, 8, 50)
    plain = fit_fragility(LEVELS, failed)
    failed[0], failed[1] = False, True
    fit = fit_fragility(LEVELS, failed)
    assert fit.median == pytest.approx(plain.median, rel=0.1)
    assert fit.dispersion > plain.dispersion
    assert np.isfinite([fit.low, fit.high]).all()


@pytest.mark.parametrize(
    ("shares", "note"),
    [
        ([0, 0, 0, 0, 0], "nothing fails"),
        ([1, 1, 1, 1, 1], "everything fails"),
        ([0, 0, 1, 1, 1], "survives 0.2 and fails at 0.3"),
        ([0, 0, 0, 0, 0.4], "only 0.6"),
        ([0.6, 0.5, 0.5, 0.4, 0.3], "do not rise"),
    ],
)
def test_data_that_fix_no_curve_give_a_band_and_a_reason(shares, note):
    fit = fit_fragility(LEVELS, (np.arange(50) < 50 * np.array(shares)[:, None])[None])
    assert (fit.median, fit.dispersion) == (None, None)
    assert note in fit.note
    low, high = (np.interp(LEVELS, fit.intensity, end) for end in (fit.low, fit.high))
    if "rise" not in note:
        assert (low <= np.array(shares) + 1e-6).all()
        assert (high >= np.array(shares) - 1e-6).all()
    assert (high - low)[[0, 3]].max() < 0.3


def test_scaling_the_intensity_scales_the_median():
    failed = synthetic(3, 1, 60)
    in_g, in_gal = fit_fragility(LEVELS, failed), fit_fragility(981 * LEVELS, failed)
    assert (in_gal.median, in_gal.dispersion) == pytest.approx((981 * in_g.median, in_g.dispersion))
    assert in_gal.high == pytest.approx(in_g.high, abs=1e-4)


def test_a_wrong_shape_is_explained():
    with pytest.raises(InputError, match="records, levels, samples"):
        fit_fragility(LEVELS, np.zeros((5, 10)))
