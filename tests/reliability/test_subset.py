import numpy as np
import pytest
from scipy import integrate, signal, stats

from fem_slope import InputError, MonteCarlo, SubsetSimulation, Variable, Variables, WeightedUniform
from fem_slope.reliability.fields import GridField, PointField
from fem_slope.reliability.shifts import chance_shift


def normals(count):
    """Independent and standard, as one field whose sites are far apart."""
    return Variables([Variable("u", 0, 1, field=GridField(0, 0, 1, 1, 1, count, 1, 1e-9))])


PAIR = Variables([Variable("a", 0, 1), Variable("b", 0, 1)])


def four_branches(values):
    total, difference = np.abs(values @ [[1, 1], [1, -1]]).T
    return np.minimum(3 + 0.1 * difference**2 - total / 2**0.5, 7 / 2**0.5 - difference)


def oscillator(values):
    """Au and Beck's, under white noise."""
    time, damped = 0.02 * np.arange(1501), 7.85 * (1 - 0.02**2) ** 0.5
    impulse = np.exp(-0.02 * 7.85 * time) * np.sin(damped * time) / damped
    response = signal.fftconvolve(values, impulse[None], axes=1)[:, :1501]
    return 2 - (2 * np.pi * 0.02) ** 0.5 * np.abs(response).max(axis=1)


@pytest.mark.parametrize(
    ("variables", "margin", "truth"),
    [
        (normals(100), lambda values: 4.5 - values.sum(axis=1) / 10, stats.norm.sf(4.5)),
        (PAIR, four_branches, 2.2228e-3),
        pytest.param(normals(1501), oscillator, 1.246e-4, marks=pytest.mark.thorough),
    ],
)
def test_fifty_seeds_find_the_answer_and_their_intervals_hold_it(variables, margin, truth):
    found = [SubsetSimulation(1000, seed)(variables, margin) for seed in range(50)]
    low, high = np.transpose([each.interval for each in found])
    assert np.mean([each.pf for each in found]) == pytest.approx(truth, rel=0.15)
    assert np.mean((low <= truth) & (truth <= high)) >= 0.85
    # Nor are they wider than the scatter calls for.
    assert np.median(np.log(high / low)) < 1.5 * 2 * 1.96 * np.std(np.log([each.pf for each in found]))


def test_the_weights_give_the_whole_distribution():
    estimate = SubsetSimulation(20_000)(PAIR, lambda values: 4 - values[:, 0])
    assert estimate.weights.sum() == pytest.approx(1)
    assert estimate.evaluations == len(estimate.margins) == 20_000 + 4 * 18_000
    assert (estimate.margin_mean, estimate.margin_std) == pytest.approx((4, 1), abs=0.02)
    for margin in (0, 1, 2.5, 5):
        share = estimate.weights @ (estimate.margins <= margin)
        assert share == pytest.approx(stats.norm.cdf(margin - 4), rel=0.15)


def test_a_common_failure_is_plain_sampling_with_its_interval():
    def margin(values):
        return 0.5 - values[:, 0]

    found, plain = (sampler(999, 3)(PAIR, margin) for sampler in (SubsetSimulation, MonteCarlo))
    assert (found.pf, *found.interval) == pytest.approx((plain.pf, *plain.interval))


def test_only_the_order_of_the_margins_matters():
    first, second = (
        SubsetSimulation(205, 1)(PAIR, lambda values, shape=shape: shape(3 - values[:, 0]))
        for shape in (lambda margin: margin, lambda margin: np.where(margin > 0, 50 * margin**3, -np.inf))
    )
    assert (first.pf, first.interval) == (second.pf, second.interval)


@pytest.mark.parametrize("ceiling", [1.0, 2.0])
def test_a_plateau_over_most_samples_is_passed(ceiling):
    found = [
        SubsetSimulation(2000, seed)(PAIR, lambda values: np.minimum(3.5 - values[:, 0], ceiling)).pf
        for seed in range(20)
    ]
    assert np.mean(found) == pytest.approx(stats.norm.sf(3.5), rel=0.2)


@pytest.mark.parametrize("noise", [0, 1e-9], ids=["flat", "flat but for rounding"])
def test_a_level_that_cannot_advance_gives_a_true_bound(noise):
    def cliff(values):
        return np.where(values[:, 0] > 4.3, -1, 1 + noise * np.sin(1e9 * values[:, 1]))

    for seed in range(10):
        estimate = SubsetSimulation(500, seed)(PAIR, cliff)
        assert estimate.is_bound
        assert "cannot advance" in estimate.warnings[0]
        assert estimate.interval == (0, estimate.pf)
        assert stats.norm.sf(4.3) < estimate.pf < 0.01


def test_running_out_of_levels_gives_a_bound():
    estimate = SubsetSimulation(500, levels=3)(PAIR, lambda values: 7 - values[:, 0])
    assert estimate.is_bound
    assert 1e-5 < estimate.pf < 1e-2
    assert "by level 3" in estimate.warnings[0]


def test_unsolved_samples_count_as_failures_and_widen_the_interval():
    estimate = SubsetSimulation(5000)(
        PAIR, lambda v: np.where(abs(v[:, 0] - 3.2) < 0.2, np.nan, 3.4 - v[:, 0])
    )
    assert estimate.pf == pytest.approx(stats.norm.sf(3), rel=0.25)
    assert estimate.interval[0] < stats.norm.sf(3.4)
    assert "could not be solved" in estimate.warnings[0]


@pytest.mark.parametrize(
    ("arguments", "message"), [((10,), "at least 50"), ((10**9,), "memory"), ((100, 0, 0), "levels")]
)
def test_bad_sizes_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        SubsetSimulation(*arguments)(PAIR, four_branches)


@pytest.mark.parametrize("sampler", [MonteCarlo(200_000), SubsetSimulation(20_000), WeightedUniform(20_000)])
def test_the_failed_samples_shift_as_a_plane_says(sampler):
    load = Variable("load", 5, 2, "lognormal")
    variables = Variables([Variable("idle", 1, 3), Variable("strength", 10, 2), load])
    logs = stats.lognorm(np.log1p(0.16) ** 0.5, scale=5 / 1.16**0.5)

    def margin(values):
        return 2 + 0.6 * (values[:, 1] - 10) / 2 - 0.8 * stats.norm.ppf(logs.cdf(values[:, 2]))

    depth = integrate.quad(lambda u: u * stats.norm.pdf(u), 2, 9)[0] / stats.norm.sf(2)
    shifts = sampler(variables, margin).shifts
    assert list(shifts) == ["load", "strength", "idle"]
    assert list(shifts.values()) == pytest.approx([0.8 * depth, -0.6 * depth, 0], abs=0.08)


@pytest.mark.parametrize(
    "field",
    [GridField(0, 0, 2, 1, 7, 5, 6, 1.5), PointField(np.random.default_rng(0).random((30, 2)), 0.4, 0.1)],
)
def test_a_field_stands_by_its_mean_in_deviations_of_that(field):
    variables = Variables([Variable("c", 10, 3, "lognormal", field)])
    standings = variables.standings(
        variables.transform(np.random.default_rng(1).standard_normal((9000, field.size)))
    )
    assert (standings.mean(), standings.std()) == pytest.approx((0, 1), abs=0.03)


def test_an_input_that_plays_no_part_stays_within_chance():
    found = [SubsetSimulation(480, seed)(PAIR, lambda values: 3.5 - values[:, 0]) for seed in range(60)]
    shifts = np.array([[each.shifts["a"], abs(each.shifts["b"])] for each in found])
    passes = [chance_shift(each.margins <= 0, each.weights, each.levels) for each in found] < shifts.T
    assert passes[0].all()
    assert passes[1].sum() <= 1 < (shifts[:, 1] > 0.3).sum()
