import numpy as np
import pytest

from fem_slope.reliability.fields import MAX_CELLS, GridField, PointField, field_at
from fem_slope.reliability.variables import Variable, Variables


def scattered(count, seed=0):
    return np.random.default_rng(seed).uniform((0, 0), (30, 6), (count, 2))


def stated_correlation(points, horizontal=20, vertical=2):
    gaps = abs(points[:, None] - points)
    return np.exp(-gaps[..., 0] / horizontal - gaps[..., 1] / vertical)


def covariance(field):
    """A field is linear in its normals, so its covariance needs no sampling."""
    response = field.correlate(np.eye(field.size))
    return response.T @ response


def test_point_field_is_exact_even_at_coincident_points():
    points = np.vstack([scattered(60), scattered(3)])
    assert covariance(PointField(points, 20, 2)) == pytest.approx(stated_correlation(points))


def test_grid_field_is_exact_between_cell_centres():
    grid = GridField.covering(np.array([[512_000.0, 100], [512_030, 106]]), 20, 2)
    column, row = np.divmod(np.arange(grid.size), grid.rows)
    centres = np.column_stack([512_000 + 2 * (column + 0.5), 100 + 0.2 * (row + 0.5)])
    assert (grid.locate(centres) == np.arange(15 * 30)).all()
    assert abs(covariance(grid) - stated_correlation(centres)).max() < 1e-9


@pytest.mark.parametrize("count", [200, 4000], ids=["exact", "grid"])
def test_sampled_fields_have_the_stated_statistics(count):
    points = scattered(count)
    field, sites = field_at(points, 20, 2)
    variables = Variables(
        [Variable("c", 10, 3, "lognormal", field), Variable("phi", 30, 6, "normal", field)],
        {("c", "phi"): -0.5},
    )
    generator = np.random.default_rng(1)
    blocks = (variables.transform(generator.standard_normal((500, variables.size))) for _ in "1234")
    both = np.vstack([block[:, np.r_[sites[:200], field.size + sites[:200]]] for block in blocks])
    cohesion, friction = both[:, :200], both[:, 200:]
    assert (cohesion.mean(), friction.mean()) == pytest.approx((10, 30), rel=0.015)
    assert (cohesion.std() / 10, friction.std() / 30) == pytest.approx((0.3, 0.2), rel=0.03)
    stated = stated_correlation(points[:200])
    found = np.corrcoef(np.log(cohesion).T, friction.T)
    error = found - np.kron([[1, -0.5], [-0.5, 1]], stated)
    assert np.sqrt(np.mean(error**2)) < 0.03


@pytest.mark.parametrize("kind", [PointField, GridField.covering])
def test_a_very_long_correlation_length_gives_the_random_variable(kind):
    field = kind(scattered(50), 1e12, 1e12)
    correlation = {("c", "phi"): -0.5}

    def pair(field):
        return [Variable("c", 10, 3, "lognormal", field), Variable("phi", 30, 6, "normal", field)]

    normals = np.random.default_rng(2).standard_normal((20, 2 * field.size))
    plain = Variables(pair(None), correlation).transform(normals[:, :2])
    spatial = Variables(pair(field), correlation).transform(normals)
    assert spatial == pytest.approx(np.repeat(plain, field.size, axis=1), rel=1e-4)


def test_a_tiny_correlation_length_cannot_exhaust_memory():
    grid = GridField.covering(scattered(10), 1e-6, 1e-6)
    assert grid.size <= 1.01 * MAX_CELLS
    assert grid.cells_per_length < 1
