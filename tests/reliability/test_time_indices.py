import numpy as np
import pytest
from scipy import stats

from fem_slope.reliability.time_indices import indices, survival


def plain_survival(strengths, weights, demand):
    resistance = sum(np.outer(strengths[:, j], weights[:, j]) for j in range(weights.shape[1]))
    failed = resistance <= demand
    return 1 - failed.mean(axis=0), 1 - failed.any(axis=1).mean()


@pytest.mark.parametrize("seed", range(24))
def test_the_count_is_the_plain_count(seed):
    generator = np.random.default_rng(seed)
    samples, columns = generator.choice([1, 50, 9000]), generator.integers(1, 7)
    instants = generator.choice([1, 37, 130, 700])
    spread = generator.choice([0, 0.1, 0.6], columns)
    strengths = np.maximum(0, 1 + spread * generator.standard_normal((samples, columns)))
    weights = generator.uniform(20, 60, (instants, columns))
    weights *= generator.random((instants, columns)) < 0.7
    demand = weights.sum(axis=1) * generator.uniform(-0.2, 1.3, instants)
    if seed % 2:  # whole numbers tie exactly
        strengths, weights, demand = strengths.round(), weights.round(-1), demand.round(-1)
    ps, throughout = survival(strengths, weights, demand)
    expected, expected_throughout = plain_survival(strengths, weights, demand)
    assert (ps == expected).all()
    assert throughout == pytest.approx(expected_throughout, abs=1e-12)


def test_normal_strengths_follow_the_closed_form():
    strengths = np.random.default_rng(0).normal([15, 0.5], [3, 0.1], (200_000, 2))
    demand = np.linspace(1500, 4500, 50)
    ps, throughout = survival(strengths, np.tile([60.0, 4000], (50, 1)), demand)
    assert ps == pytest.approx(stats.norm.sf(demand, 2900, np.hypot(180, 400)), abs=0.004)
    assert throughout == pytest.approx(ps[-1])


def test_indices_read_the_exact_distributions():
    fs = np.array([1.0, 1.15, 1.3, np.inf] * 25)
    ps = np.arange(100, 0, -1) / 100
    assert indices(fs, ps, 1.15, 0.03) == (0.75, 0.03, 0.03)
    assert indices(fs, ps, 1.2, 0.9) == (0.5, 0.9, 0.5)
