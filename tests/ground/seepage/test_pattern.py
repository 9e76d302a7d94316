import numpy as np
import pytest
from scipy import sparse

from fem_slope.ground.seepage.pattern import SamePattern


@pytest.mark.parametrize("seed", range(3))
def test_each_system_has_the_answer_of_a_dense_solver(seed):
    generator, nodes = np.random.default_rng(seed), np.arange(150)
    ends = generator.integers(0, 150, (2, 500))  # some more than once
    rows, columns = np.append(nodes, ends), np.append(nodes, ends[::-1])
    solver = SamePattern(rows, columns)
    for _ in range(3):
        values = np.append(np.full(150, 12.0), -generator.random(1_000) * (generator.random(1_000) < 0.8))
        load, matrix = generator.normal(size=150), sparse.coo_array((values, (rows, columns))).toarray()
        assert solver.solve(values, load) == pytest.approx(np.linalg.solve(matrix, load))
