import numpy as np
import pytest
from scipy import stats

from fem_slope.case.key_use import key_warnings
from fem_slope.case.model import Case
from fem_slope.ground.properties import UNIT_WEIGHT, material_zones
from fem_slope.ground.sampled import StrengthBasis, sample_strengths
from fem_slope.ground.strength.asking import SITE
from fem_slope.ground.variability import Variability, strength_variability


def zone_at(grids, material, *point):
    cell = ((point - grids.origin[material]) // grids.cell[material]).astype(int)
    return grids.first_zone[material] + grids.stride[material] * np.ravel_multi_index(
        cell, grids.shape[material], mode="clip"
    )


CASE = Case(
    materials={
        "rock": {"unit_weight": 23, "cohesion": 100, "friction_coefficient": {"mean": 1, "cov": 0.1}},
        "soil": {
            "unit_weight": {"mean": 19, "std": 1},
            "cohesion": {"mean": 10, "std": 6},
            "friction_angle": {"mean": 30, "cov": 0.2, "distribution": "lognormal"},
            "correlation": -0.5,
        },
        "unused": {"unit_weight": 20, "cohesion": {"mean": 1, "std": 9}, "friction_angle": 0},
    },
    regions=[
        {"material": "rock", "polygon": [[0, 0], [30, 0], [30, 5], [0, 5]]},
        {"material": "soil", "polygon": [[0, 5], [20, 5], [10, 15], [0, 15]]},
    ],
)
FIELD = CASE.updated({"materials.soil.random_field": {"horizontal": 20, "vertical": 2}})


def draw(inputs, count):
    normals = np.random.default_rng(0).standard_normal((count, inputs.variables.size))
    return inputs.draw(normals).properties


def sampled(case, count, seed):
    inputs, plain = strength_variability(case), np.ones(len(case.materials), bool)
    return sample_strengths(inputs, StrengthBasis.of(case, inputs, np.zeros(0, SITE), plain), count, seed)


def test_sampled_strengths_follow_the_case():
    samples = sampled(CASE, 250_000, seed=1)
    (cohesion, tan_friction), clipped = np.hsplit(samples.coefficients, 2), samples.clipped
    angle = np.degrees(np.arctan(tan_friction[:, 1]))
    assert (cohesion[:, 0] == 100).all()
    assert tan_friction[:, 0].std() == pytest.approx(0.1, rel=0.01)
    assert (angle.mean(), angle.std()) == pytest.approx((30, 6), rel=0.01)
    assert clipped == np.mean(cohesion[:, 1] == 0) == pytest.approx(stats.norm.cdf(-10 / 6), rel=0.03)
    rank_correlation = 6 / np.pi * np.arcsin(-0.5 / 2)
    assert stats.spearmanr(cohesion[:, 1], angle)[0] == pytest.approx(rank_correlation, abs=0.01)


def test_a_case_with_nothing_random_gives_its_means():
    fixed = {"materials.soil.cohesion.std": 0, "materials.soil.friction_angle": 45}
    case = CASE.updated(fixed | {"materials.rock.friction_coefficient": 1})
    samples = sampled(case, 2, seed=0)
    assert samples.coefficients == pytest.approx(np.array([[100, 10, 1, 1, 1, 0]]))
    assert samples.clipped == 0


def test_draws_are_clipped_to_their_physical_range():
    inputs = Variability(CASE)
    found = inputs.properties(np.array([[1, 10, 30, 19], [-1, -1, 120, -1.0]]))
    assert found.clipped.tolist() == [False, True]
    assert found.properties.strength[1, material_zones(CASE)[:2] + 1] == pytest.approx(
        [0, np.tan(np.radians(89))]
    )
    assert found.properties.uniform[:, 1, UNIT_WEIGHT].tolist() == [19, 0]


def test_what_is_not_honoured_is_said():
    notes = " ".join(key_warnings(FIELD, "run"))
    assert "soil.unit_weight is random" in notes
    assert "soil.random_field is not honoured" in notes
    assert Variability(CASE).warnings == []


@pytest.mark.parametrize("known", [True, False], ids=["points", "grid"])
def test_fields_reach_the_right_zones(known):
    points, material = np.array([[3.0, 2], [1, 6.1], [11, 6.1], [1, 8.1]]), np.array([0, 1, 1, 1])
    inputs = Variability(FIELD, points, material) if known else Variability(FIELD)
    zones = inputs.zones if known else [zone_at(inputs.grids, material[i], *points[i]) for i in range(4)]
    angle = np.arctan(draw(inputs, 5000).strength[:, np.array(zones) + 1])
    assert np.corrcoef(np.log(angle).T)[1] == pytest.approx([0, 1, np.exp(-0.5), np.exp(-1)], abs=0.04)
