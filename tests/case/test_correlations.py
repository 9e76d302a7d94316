"""Correlations between materials, and the warning for a soil that was cut into independent layers."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import optimize, stats

from fem_slope import Case, InputError, design, failure_probability, limit_equilibrium, time_history
from fem_slope.ground.variability import Variability

LOG = np.sqrt(np.log(1 + 0.25**2))


def lognormal(mean):
    return {"mean": mean, "cov": 0.25, "distribution": "lognormal"}


def embankment(layers, strength=lognormal):
    """5 m of fill on 12 m of clay with su = 18 + 2 z: in layers, or as one with a gradient."""
    materials = {"fill": {"unit_weight": 20, "cohesion": 5, "friction_angle": 32}}
    regions = [{"material": "fill", "polygon": [[-18, 0], [18, 0], [8, 5], [-8, 5]]}]
    for number, (top, low) in enumerate(pairwise(np.linspace(0, -12, layers + 1).tolist())):
        clay = {"cohesion": strength(18 - top - low)}
        if layers == 1:
            clay = {"cohesion": strength(18), "cohesion_gradient": {"rate": strength(2)}}
        materials[f"clay{number}"] = {"unit_weight": 16, "friction_angle": 0} | clay
        regions.append(
            {"material": f"clay{number}", "polygon": [[-50, low], [50, low], [50, top], [-50, top]]}
        )
    loads, surface = [{"x": [-7, 7], "pressure": 10}], {"slides_toward": "left"}
    return Case(
        materials=materials, regions=regions, loads=loads, surface=surface, reliability={"samples": 20_000}
    )


def joined(case, *entries):
    return case.updated({"correlations": [{"between": names, "value": value} for *names, value in entries]})


@pytest.mark.parametrize("layers", [1, 4, pytest.param(12, marks=pytest.mark.thorough)])
def test_layers_that_vary_together_fail_as_one_clay_does(layers):
    def fs(factor):
        return limit_equilibrium(embankment(layers, lambda mean: factor * mean), "bishop").fs

    exact = stats.norm.cdf(
        np.log(optimize.brentq(lambda factor: fs(factor) - 1, 0.7, 0.8, xtol=1e-3)) / LOG + LOG / 2
    )
    names = [f"clay{number}.cohesion" for number in range(layers)] + ["clay0.cohesion_gradient"] * (
        layers == 1
    )
    found = failure_probability(joined(embankment(layers), (*names, 1)))
    assert found.pf_interval[0] < exact < found.pf_interval[1]
    assert exact == pytest.approx(0.153, abs=0.008)
    assert not found.warnings


def test_only_many_independent_layers_of_one_soil_draw_a_warning():
    (warning,) = Variability(embankment(12)).warnings
    assert "12 layers" in warning
    assert "[[correlations]]" in warning
    unlike = {f"materials.clay{number}.friction_angle": 25 for number in (1, 3)}
    assert not Variability(embankment(3)).warnings
    assert not Variability(embankment(5).updated(unlike)).warnings


def test_an_impossible_matrix_is_refused_with_the_pairs_at_fault_and_no_others():
    first, second, third, *others = (f"clay{number}.cohesion" for number in range(5))
    with pytest.raises(InputError, match="cannot all hold") as refusal:
        joined(embankment(5), (first, second, 0.9), (second, third, 0.9), (*others, 0.9))
    assert f"{first} with {second} (0.9); {second} with {third} (0.9); {first} with {third} (0, as" in str(
        refusal.value
    )
    assert "clay3" not in str(refusal.value)


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ([("clay0.cohesoin", "clay1.cohesion", 0.5)], "did you mean 'clay0.cohesion'"),
        ([("clay0.cohesion", "clay0.cohesion", 0.5)], "twice"),
        ([("clay0.cohesion", "clay1.cohesion", 0.5), ("clay1.cohesion", "clay0.cohesion", 0.6)], "keep one"),
        ([("clay0.cohesion", "clay1.cohesion", 1.5)], r"correlations\[0\].value"),
    ],
)
def test_bad_entries_are_refused(entries, message):
    with pytest.raises(InputError, match=message):
        joined(embankment(2), *entries)


def test_a_property_that_is_not_random_is_mentioned():
    (warning,) = joined(embankment(2), ("clay0.cohesion", "fill.cohesion", 0.5)).warnings()
    assert "no effect on fill.cohesion" in warning


def test_correlated_materials_share_one_field():
    field = {"horizontal": 30, "vertical": 4}
    case = embankment(2).updated({"materials.clay0.random_field": field})
    with pytest.raises(InputError, match="same random_field"):
        joined(case, ("clay0.cohesion", "clay1.cohesion", 0.8))
    case = joined(
        case.updated({"materials.clay1.random_field": field}), ("clay0.cohesion", "clay1.cohesion", 0.8)
    )
    inputs = Variability(case, np.array([[0, -5.5], [0, -6.5], [0, -10.5]]), np.array([1, 2, 2]))
    drawn = inputs.draw(np.random.default_rng(0).standard_normal((20_000, inputs.variables.size)))
    cohesion = drawn.properties.strength[:, inputs.zones]
    assert cohesion.mean(axis=0) == pytest.approx([24, 36, 36], rel=0.01)
    assert np.corrcoef(np.log(cohesion).T)[1] == pytest.approx([0.8 * np.exp(-0.25), 1, np.exp(-1)], abs=0.02)


def test_the_partial_factors_and_the_frozen_stresses_honour_them():
    changes = {"surface.circle": {"x": -13, "y": 8, "radius": 17}, "mesh.size": 4}
    changes |= {"materials.fill.friction_angle": 0, "materials.fill.cohesion": lognormal(30)}
    changes |= {"motion": {"horizontal": "el-centro-180", "duration": 0.1}}
    for name in ("fill", "clay0", "clay1"):
        changes |= {f"materials.{name}.youngs_modulus": 3e4, f"materials.{name}.poissons_ratio": 0.4}
    case = joined(embankment(2).updated(changes), ("fill.cohesion", "clay0.cohesion", "clay1.cohesion", 1))
    assert design(case, 2).gamma_c == pytest.approx(1 - 2 * 0.25)
    static = time_history(case).static
    assert static.ps == pytest.approx(stats.norm.cdf(np.log(static.fs) / LOG - LOG / 2), abs=0.005)
