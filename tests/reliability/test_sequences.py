import numpy as np
import pytest
from scipy import stats

from fem_slope.reliability.intervals import binomial_interval, stratified_interval
from fem_slope.reliability.sequences import extensible_normals

SAMPLINGS = ["sobol", "latin-hypercube", "monte-carlo"]


@pytest.mark.parametrize("sampling", SAMPLINGS)
def test_more_samples_leave_the_first_ones_alone(sampling):
    few, many = (extensible_normals(sampling, count, 3, seed=5)[0] for count in (21, 150))
    assert (few == many[:21]).all()
    assert len(np.unique(many)) == many.size


@pytest.mark.parametrize("sampling", SAMPLINGS)
def test_intervals_are_honest_and_gain_from_even_sampling(sampling):
    indices = np.array([-0.5, 0.3, 1.2, 2.2])
    covered, widths = np.zeros(4), []
    for seed in range(200):
        normals, replicate = extensible_normals(sampling, 200, 2, seed)
        for column, index in enumerate(indices):
            low, high = stratified_interval(normals @ [0.6, 0.8] < -index, replicate)
            covered[column] += low <= stats.norm.cdf(-index) <= high
            widths += [high - low] if column == 1 else []
    assert (covered >= 183).all()
    plain = np.ptp(binomial_interval(76, 200))
    assert np.mean(widths) < (1.01 if sampling == "monte-carlo" else 0.8) * plain
