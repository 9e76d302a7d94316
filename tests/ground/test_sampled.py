"""Random parameters of the strength models, in every analysis that samples."""

import numpy as np
import pytest
from scipy import stats

from fem_slope import design, failure_probability, limit_equilibrium, required_fs, time_history
from fem_slope.ground.sampled import StrengthBasis
from fem_slope.ground.strength.asking import SITE, shear_strengths
from fem_slope.ground.variability import strength_variability

STIFF = {"unit_weight": 20, "youngs_modulus": 50_000, "poissons_ratio": 0.3}
CIRCLE = {"surface.circle": {"x": 15, "y": 20, "radius": 15.4}}
LOG = np.sqrt(np.log(1 + 0.2**2))


def lognormal(mean):
    return {"mean": mean, "cov": 0.2, "distribution": "lognormal"}


@pytest.fixture
def power(slope):
    """Its Fs is in proportion to `a`, and so is lognormal."""
    return slope({"materials.soil": STIFF | {"power_curve": {"a": lognormal(1.7), "b": 0.75}}})


def exact_pf(fs):
    return stats.norm.cdf((LOG**2 / 2 - np.log(fs)) / LOG)


@pytest.mark.parametrize("search", ["fixed", "system", "circular"])
@pytest.mark.parametrize("sampler", ["monte-carlo", "weighted-uniform", "form"])
def test_every_sampler_and_search_gives_the_lognormal_probability(power, sampler, search):
    found = failure_probability(power.updated({"reliability.samples": 3000}), sampler=sampler, search=search)
    assert found.pf == pytest.approx(exact_pf(limit_equilibrium(power, "bishop").fs), abs=0.02)


def test_the_frozen_stresses_give_it_at_every_instant(power):
    response = time_history(power.updated({"reliability.samples": 100_000})).responses["elastic"]
    assert response.ps == pytest.approx(1 - exact_pf(response.fs), abs=0.005)


@pytest.mark.thorough
def test_the_required_fs_and_the_partial_factor_follow_from_its_scatter(power):
    assert required_fs(power.updated(CIRCLE), 2).fs == pytest.approx(1 / (1 - 2 * 0.2), rel=0.01)
    found = design(power.updated(CIRCLE | {"reliability.samples": 400_000}), 2)
    assert (found.gamma_c, found.gamma_f) == pytest.approx((1, 1 - 2 * 0.2))
    assert found.pf == pytest.approx(exact_pf(1 / 0.6), rel=0.06)


@pytest.mark.parametrize(
    "keys",
    [
        {
            "hoek_brown": {
                "ucs": lognormal(3e4),
                "gsi": {"mean": 30, "std": 5},
                "mi": {"mean": 10, "std": 1.5},
            }
        },
        {"power_curve": {"a": lognormal(2), "b": {"mean": 0.75, "std": 0.04}}},
        {"cohesion": lognormal(15), "undrained_ratio": lognormal(0.3)},
        {"cohesion": lognormal(30), "friction_angle": {"mean": 20, "std": 3}, "tensile_strength": 0},
    ],
    ids=["rock", "power", "ratio", "cut-off"],
)
def test_a_few_pilots_give_the_resistance_of_any_sample(slope, keys):
    case, generator = slope({"materials.soil": STIFF | keys}), np.random.default_rng(1)
    probes, surface = np.zeros(400, SITE), np.zeros(60, SITE)
    for sites in (probes, surface):
        sites["normal"] = sites["vertical_stress"] = 200 * generator.random(len(sites)) ** 2
    inputs = strength_variability(case)
    basis = StrengthBasis.of(case, inputs, probes, np.array([False]))
    samples = inputs.draw(generator.standard_normal((2000, inputs.variables.size))).properties
    weights = basis.weights(np.ones(1), np.ones(1), shear_strengths(basis.pilots, surface).sum(axis=1))
    assert basis.coefficients(samples) @ weights == pytest.approx(
        shear_strengths(samples, surface).sum(axis=1), rel=4e-3
    )
