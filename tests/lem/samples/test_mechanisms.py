"""The probability, the required Fs and the design are those of the whole slope."""

import numpy as np
import pytest
from scipy.stats import norm

from fem_slope import (
    Case,
    design,
    failure_probability,
    limit_equilibrium,
    load_result,
    required_fs,
    save_result,
)
from fem_slope.case.key_use import key_warnings
from fem_slope.lem.samples.limit_states import OwnSurfaces
from fem_slope.reliability.systems import nearest_failure, union_of_planes

FEW = {"reliability.samples": 40_000}


def lognormal(mean, cov):
    return {"mean": mean, "cov": cov, "distribution": "lognormal"}


@pytest.mark.parametrize("sampler", ["monte-carlo", "weighted-uniform", "form"])
@pytest.mark.one_way
def test_every_sampler_finds_a_deep_mechanism_with_a_high_fs(facing, findings, sampler):
    result = failure_probability(facing("two-materials", FEW), sampler=sampler)
    assert result.pf == pytest.approx(0.046, rel=0.08)
    assert result.mechanisms[0].fs > 1.3 * result.at_mean.fs
    assert "likeliest to fail is not" in " ".join(findings(result))
    assert result.warnings == ()


def test_the_fixed_search_keeps_to_one_circle_and_says_so(drawn):
    result = failure_probability(drawn("two-materials", FEW), search="fixed")
    assert result.estimate.is_bound
    assert "only the circle" in result.limits[0]


@pytest.mark.one_way
def test_a_road_cut_and_a_dam_on_rock(facing):
    assert failure_probability(facing("road-cut")).pf == pytest.approx(0.477, abs=0.01)
    dam = facing("dam-on-rock", {"materials.fill.cohesion": lognormal(10, 0.3), **FEW})
    assert failure_probability(dam).estimate.is_bound


@pytest.mark.parametrize("sampler", ["monte-carlo", "form"])
@pytest.mark.one_way
def test_two_independent_banks_of_clay_fail_as_a_series_system(facing, sampler):
    """On each bank Fs is the cohesion times a constant, so it is lognormal."""
    banks = {"west": [[0, 0], [30, 0], [30, 8], [16, 8]], "east": [[30, 0], [54, 0], [42, 8], [30, 8]]}
    covs = {"west": 0.15, "east": 0.45}
    soils = {
        name: {"unit_weight": 20, "cohesion": lognormal(mean, covs[name]), "friction_angle": 0}
        for name, mean in (("west", 25), ("east", 45))
    }
    case = Case(materials=soils, regions=[{"material": name, "polygon": banks[name]} for name in banks])
    stands = 1.0
    for name, way in (("west", "left"), ("east", "right")):
        fs = limit_equilibrium(case.updated({"surface.slides_toward": way}), "bishop").fs
        spread = np.sqrt(np.log1p(covs[name] ** 2))
        assert 0.01 < norm.sf(np.log(fs) / spread - spread / 2) < 0.2
        stands *= norm.cdf(np.log(fs) / spread - spread / 2)
    result = failure_probability(facing.turn(case.updated(FEW)), "bishop", sampler)
    assert result.pf == pytest.approx(1 - stands, rel=0.05)


def test_the_union_of_planes_is_exact_when_they_are_independent_or_parallel():
    for chances in (np.array([0.3, 0.1, 0.2]), np.array([1e-12, 3e-12, 2e-13])):
        assert union_of_planes(chances, np.eye(3, 40)) == pytest.approx(
            -np.expm1(np.log1p(-chances).sum()), rel=0.01
        )
        assert union_of_planes(chances, np.tile([0.6, 0.8], (3, 1))) == pytest.approx(chances.max(), rel=0.01)


def test_a_jump_in_the_margin_does_not_invent_a_design_point():
    def plane(normals):
        return 0.3 - 0.1 * normals @ [0.6, 0.8]

    beta, point = nearest_failure(plane, np.zeros(2))
    assert [beta, *point] == pytest.approx([3, 1.8, 2.4])
    assert nearest_failure(lambda normals: -plane(normals), np.zeros(2))[0] == pytest.approx(-3)
    for seed in range(20):
        stripes = np.random.default_rng(seed).uniform(5, 40, 2)
        jumping = nearest_failure(lambda u, k=stripes: plane(u) + 0.1 * (np.sin(u @ k) > 0), np.zeros(2))
        assert jumping[0] > 2.9


@pytest.mark.one_way
def test_a_seam_that_is_strong_on_average_but_uncertain_is_found(facing):
    """The wedge on the seam is rigid, and fails when tan φ is below its slope."""
    changes = {
        "materials.seam.cohesion": 0,
        "materials.seam.friction_angle": {"mean": 35, "std": 9},
        "materials.rock.cohesion": lognormal(40, 0.05),
        "materials.rock.friction_angle": 35,
    }
    case = facing("wedge-on-seam", changes | {"surface.min_depth": 1})
    assert limit_equilibrium(case).fs < np.tan(np.radians(35)) / 0.25
    result = failure_probability(case, sampler="form")
    assert result.mechanisms[0].surface.circle is None
    assert result.pf == pytest.approx(norm.sf((35 - np.degrees(np.arctan(0.25))) / 9), rel=0.1)


def test_a_random_field_gives_each_sample_its_own_surface(drawn):
    case = drawn("cho-2010-c-phi-field", {"reliability.samples": 50})
    assert failure_probability(case).search == "circular"


@pytest.mark.one_way
@pytest.mark.thorough
def test_the_required_fs_is_decided_by_the_least_index(facing):
    case = facing("two-materials", {"reliability.samples": 10_000})
    result = required_fs(case, 1.3)
    deep = case.updated({"surface.circle": result.surface.circle.model_dump()})
    assert result.surface.points[:, 1].min() < 1
    assert result.required.strength_factor == pytest.approx(
        required_fs(deep, 1.3).required.strength_factor, rel=0.01
    )
    assert required_fs(case, 1.3, search="fixed").fs < 1.15 < 1.7 < result.fs


@pytest.mark.one_way
def test_the_design_is_for_the_seam(facing):
    case = facing("seam", {"pseudo_static.kh": 0.1})
    result = design(case, 3)
    assert result.materials["泥化夹层"].length > 0.6 * result.length
    assert result.retaining_load > 100
    assert design(case, 3, "fixed").retaining_load == 0


def test_no_circle_needs_a_greater_load_than_the_design(slope):
    case = slope({"materials.soil.friction_angle": {"mean": 22, "cov": 0.15}, "reliability.samples": 100})
    load = design(case, 3).retaining_load
    assert load > design(case, 3, "fixed").retaining_load
    for x, y in np.random.default_rng(0).uniform([13, 14], [20, 26], (25, 2)).tolist():
        circle = {"x": x, "y": y, "radius": float(np.hypot(x - 12, y - 5))}
        assert design(case.updated({"surface.circle": circle}), 3).retaining_load <= 1.005 * load


def test_the_mechanisms_are_saved_and_reported(drawn, tmp_path):
    result = failure_probability(drawn("two-materials", FEW))
    assert "β alone" in save_result(result, tmp_path).read_text("utf-8")
    assert load_result(tmp_path).summary() == result.summary()


@pytest.mark.thorough
def test_with_a_random_bedding_each_sample_has_its_own_surface(slope):
    bedding = {"angle": {"mean": 36, "std": 8}, "cohesion": 0, "friction_angle": 20, "within": 2, "beyond": 4}
    rock = {"unit_weight": 20, "cohesion": 200, "friction_angle": 40, "anisotropy": bedding}
    case = slope({"materials.soil": rock, "reliability.samples": 300})
    # A plane slides if it is steeper than the friction angle, and 0.16 m under the crest: below 29.2°.
    exact, found = norm.cdf(29.2 + 2, 36, 8) - norm.cdf(20 - 2, 36, 8), failure_probability(case)
    assert found.pf == pytest.approx(exact, abs=2.5 * np.sqrt(exact * (1 - exact) / 300))
    angles = np.arange(15.0, 27)
    fs = OwnSurfaces(case, "spencer", "general")(angles[:, None]) + 1
    assert fs == pytest.approx(np.tan(np.radians(20)) / np.tan(np.radians(angles + 2)), rel=0.02)
    assert "far too low" in " ".join(failure_probability(case, search="fixed").warnings)
    assert any("has a random angle" in note for note in key_warnings(case, "design"))
