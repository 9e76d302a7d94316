import numpy as np
import pytest
from scipy import optimize, stats

from fem_slope.reliability.form import Form
from fem_slope.reliability.intervals import binomial_interval
from fem_slope.reliability.samplers import MonteCarlo, WeightedUniform
from fem_slope.reliability.variables import Variable, Variables
from fem_slope.support.errors import ConvergenceError, InputError

VARIABLES = Variables(
    [Variable("a", 10, 2), Variable("b", 5, 1), Variable("load", 11, 1.5)], {("a", "b"): -0.3}
)
DEVIATION = np.sqrt(4 + 1 + 2.25 - 2 * 0.3 * 2)
TRUTH = stats.norm.cdf(-4 / DEVIATION)


def linear(values):
    return values @ [1, 1, -1]


@pytest.mark.parametrize(
    ("sampler", "tolerance"),
    [(MonteCarlo(400_000), 0.02), (WeightedUniform(40_000), 0.02), (Form(), 1e-9)],
)
def test_each_sampler_matches_the_closed_form(sampler, tolerance):
    estimate = sampler(VARIABLES, linear)
    assert estimate.pf == pytest.approx(TRUTH, rel=tolerance)
    assert estimate.beta == pytest.approx(4 / DEVIATION, rel=tolerance)
    assert (estimate.margin_mean, estimate.margin_std) == pytest.approx((4, DEVIATION), rel=0.01)
    assert (linear(estimate.failed_values) <= 1e-9).all()


@pytest.mark.parametrize(("sampler", "samples"), [(MonteCarlo, 2000), (WeightedUniform, 500)])
def test_intervals_cover_the_truth_19_times_in_20(sampler, samples):
    intervals = [sampler(samples, seed)(VARIABLES, linear).interval for seed in range(200)]
    covered = sum(low <= TRUTH <= high for low, high in intervals)
    assert 183 <= covered <= 197  # the central 98 % of Binomial(200, 0.95)


def test_binomial_interval_matches_scipy():
    for failures in (0, 3, 50):
        expected = stats.binomtest(failures, 50).proportion_ci()
        assert binomial_interval(failures, 50) == pytest.approx(tuple(expected))


@pytest.mark.parametrize("sampler", [MonteCarlo(1000), WeightedUniform(1000)])
def test_no_failure_is_a_bound(sampler):
    estimate = sampler(VARIABLES, lambda values: linear(values) + 100)
    assert estimate.is_bound
    assert estimate.interval == (0, estimate.pf)
    assert estimate.pf > 3 / 1000
    assert "bound" in estimate.warnings[0]


@pytest.mark.parametrize("sampler", [MonteCarlo(4000), WeightedUniform(4000)])
def test_unsolved_samples_are_counted_and_never_safe(sampler):
    clean = sampler(VARIABLES, linear)
    patchy = sampler(VARIABLES, lambda values: np.where(linear(values) > 8, np.nan, linear(values)))
    assert patchy.unresolved == (clean.margins > 8).sum() > 0
    assert patchy.pf == pytest.approx(2 * TRUTH, rel=0.15)
    assert patchy.interval[0] == clean.interval[0]
    assert "could not be solved" in patchy.warnings[0]


def test_certain_failure():
    for sampler in (MonteCarlo(100), WeightedUniform(100), Form()):
        assert sampler(VARIABLES, lambda values: linear(values) - 100).pf == 1


def test_a_longer_monte_carlo_run_begins_with_the_shorter():
    short, long = (MonteCarlo(count, seed=3)(VARIABLES, linear) for count in (700, 30_000))
    assert short.margins == pytest.approx(long.margins[:700], abs=1e-12)


def test_form_sensitivities_do_not_depend_on_order():
    swapped = Variables(VARIABLES.members[::-1], {("a", "b"): -0.3})
    expected = dict(zip(VARIABLES.names, np.array([2, 1, -1.5]) / np.sqrt(7.25), strict=True))
    assert Form()(VARIABLES, linear).sensitivities == pytest.approx(expected)
    assert Form()(swapped, lambda v: linear(v[:, ::-1])).sensitivities == pytest.approx(expected)


@pytest.mark.parametrize("power", [1, 3, 4])
def test_form_finds_the_nearest_point_of_a_curved_limit_state(power):
    variables = Variables([Variable("a", 10, 5, "lognormal"), Variable("b", 9.9, 2)])

    def margin(values):
        return values[:, 0] ** power + 2 * values[:, 1] ** power - 3 * 5**power

    nearest = optimize.minimize(
        lambda u: u @ u,
        [-1, -1],
        constraints={"type": "eq", "fun": lambda u: margin(variables.transform(u[None])) / 5**power},
    )
    assert Form()(variables, margin).beta == pytest.approx(np.sqrt(nearest.fun), abs=3e-3)


@pytest.mark.parametrize(
    "margin",
    [lambda v: np.ones(len(v)), lambda v: np.full(len(v), np.nan), lambda v: 1 + linear(v) ** 2],
)
def test_form_says_when_it_finds_no_design_point(margin):
    with pytest.raises(ConvergenceError, match="monte-carlo"):
        Form()(VARIABLES, margin)


def test_misuse_is_explained():
    with pytest.raises(InputError, match="nothing is random"):
        MonteCarlo()(Variables([Variable("a", 1, 0)]), linear)
    with pytest.raises(InputError, match="one margin for each row"):
        MonteCarlo()(VARIABLES, lambda values: values[0])
    with pytest.raises(InputError, match="monte-carlo"):
        WeightedUniform()(Variables([Variable(str(i), 1, 1) for i in range(30)]), linear)
