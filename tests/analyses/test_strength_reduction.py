import math

import numpy as np
import pytest

from fem_slope import Case, CollapseError, limit_equilibrium, strength_reduction
from fem_slope.fem import statics

ASSOCIATED = {"materials.soil.dilation_angle": 25, "mesh.size": None}


def test_prandtls_footing_at_its_exact_load():
    clay = {"unit_weight": 0, "cohesion": 20, "friction_angle": 0}
    region = {"material": "clay", "polygon": [[-8, -5], [8, -5], [8, 0], [-8, 0]]}
    result = strength_reduction(
        Case(materials={"clay": clay}, regions=[region], loads=[{"x": [-2, 2], "pressure": 20 * (2 + np.pi)}])
    )
    assert result.fs == pytest.approx(1, rel=0.02)
    assert "takes the default youngs_modulus" in result.warnings[0]


@pytest.mark.parametrize(
    "changes",
    [
        pytest.param({}, marks=pytest.mark.thorough),
        {"pseudo_static": {"kh": 0.15, "kv": 0.1}},
        pytest.param({"materials.soil.ru": 0.3}, marks=pytest.mark.thorough),
    ],
)
def test_agrees_with_spencer_and_with_its_mirror_image(slope, changes):
    case = slope(ASSOCIATED | changes)
    result = strength_reduction(case)
    assert result.fs == pytest.approx(limit_equilibrium(case, "spencer", "general").fs, rel=0.03)
    mirrored = strength_reduction(
        case.updated({"regions.0.polygon": [[-x, y] for x, y in case.regions[0].polygon], "monitors": {}})
    )
    assert (result.slides_toward, mirrored.slides_toward) == ("left", "right")
    assert mirrored.fs == pytest.approx(result.fs, rel=0.005)


def test_the_verdict_does_not_hang_on_the_solvers_limits(slope, monkeypatch):
    usual = strength_reduction(slope()).fs
    monkeypatch.setattr(statics, "RUNAWAY", 5 * statics.RUNAWAY)
    monkeypatch.setattr(statics, "TOLERANCE", 10 * statics.TOLERANCE)
    assert strength_reduction(slope()).fs == pytest.approx(usual, rel=0.005)
    monkeypatch.setattr(statics, "MAX_ITERATIONS", 30)
    with pytest.raises(statics.ConvergenceError, match="neither came to rest nor failed"):
        strength_reduction(slope())


def test_level_ground_never_fails_and_a_wall_of_sand_never_stands(layer, slope):
    assert strength_reduction(layer({"materials.soil.cohesion": 5})).fs == math.inf
    wall = {
        "regions.0.polygon": [[0, 0], [40, 0], [40, 13], [26, 13], [26, 5], [0, 5]],
        "materials.soil.cohesion": 0,
    }
    with pytest.raises(CollapseError, match="cannot stand"):
        strength_reduction(slope(wall | {"materials.soil.friction_angle": 0}))
