"""The searches: against closed forms, brute force, and changes that should change nothing."""

import numpy as np
import pytest
import shapely
import shapely.ops

from fem_slope import Case, InputError, limit_equilibrium
from fem_slope.analyses.time_history.cross_check import cross_check
from fem_slope.ground.properties import mean_properties
from fem_slope.lem import layout
from fem_slope.lem.face import Face
from fem_slope.lem.search.circle_search import scan

SLOPE = [[0, 0], [60, 0], [60, 20], [35, 20], [15, 10], [0, 10]]
CUT = [[0, 0], [45, 0], [45, 20], [20, 20], [20, 10], [0, 10]]


def one_soil(polygon, cohesion, friction_angle, unit_weight=20, ru=0, **tables):
    soil = {"unit_weight": unit_weight, "cohesion": cohesion, "friction_angle": friction_angle, "ru": ru}
    return Case(materials={"soil": soil}, regions=[{"material": "soil", "polygon": polygon}], **tables)


def moved(case, sign=1, shift=(0, 0)):
    def move(points):
        return (np.array(points) * [sign, 1] + shift).tolist()

    data = case.model_dump(exclude_none=True)
    for region in data["regions"]:
        region["polygon"] = move(region["polygon"])
    for load in data["loads"]:
        load["x"] = [sign * x + shift[0] for x in load["x"]]
    if case.water:
        data["water"]["table"] = move(case.water.table)
    if circle := data["surface"].get("circle"):
        circle["x"], circle["y"] = move([circle["x"], circle["y"]])
    if case.surface.polyline:
        data["surface"]["polyline"] = move(case.surface.polyline)
    return Case(**data)


def split(case):
    """Every region cut along one slanting line."""
    (left, low), (right, high) = case.section.outline.min(axis=0), case.section.outline.max(axis=0)
    line = shapely.LineString([(0.7 * left + 0.3 * right, low - 1), (0.35 * left + 0.65 * right, high + 1)])
    regions = [
        {"material": region.material, "polygon": part.exterior.coords[:-1]}
        for region in case.regions
        for part in shapely.ops.split(shapely.Polygon(region.polygon), line).geoms
    ]
    return case.updated({"regions": regions})


@pytest.mark.parametrize(
    ("name", "method", "search"),
    [
        ("acads-1d-seismic", "all", "circular"),
        ("acads-1b-tension-crack", "all", "circular"),
        pytest.param("acads-1d-seismic", "all", None, marks=pytest.mark.thorough),
        pytest.param("acads-1b-tension-crack", "all", None, marks=pytest.mark.thorough),
        ("usace-e10-ponded", "all", None),
        ("prandtl-slope", "all", None),
        ("acads-4-surcharge", "bishop", "circular"),
        ("greco-5-seam-water", "spencer", "general"),
    ],
)
def test_mirroring_translating_and_splitting_change_nothing(published, name, method, search):
    case = published(name)
    variants = (case, moved(case, sign=-1), moved(case, shift=(512_000.37, 1_250.5)), split(case))
    first, *others = (
        [each.fs for each in limit_equilibrium(v, method, search).methods.values()] for v in variants
    )
    for other in others:
        assert other == pytest.approx(first, rel=0.002, nan_ok=True)


@pytest.mark.parametrize("seed", range(4))
def test_no_random_circle_undercuts_the_search(seed):
    random = np.random.default_rng(seed)
    level, bench = random.uniform(2, 9), random.uniform(26, 32)
    upper = [[0, level], [70, level], [70, 26], [46, 26], [bench + 5, 17], [bench, 17], [20, 10], [0, 10]]
    soils = {
        name: {"unit_weight": 19, "cohesion": random.uniform(2, 30), "friction_angle": random.uniform(5, 32)}
        for name in ("upper", "lower")
    }
    lower = [[0, 0], [70, 0], [70, level], [0, level]]
    regions = [{"material": "upper", "polygon": upper}, {"material": "lower", "polygon": lower}]
    case = Case(materials=soils, regions=regions)
    problem = Face.of(case, "left", layout.BISHOP).problem
    trials = random.random((40_000, 3))
    trials[:, :2] = np.sort(trials[:, :2]) * problem.ground["distance"][-1]
    fs, verdicts = scan(problem, mean_properties(case), trials)
    least = fs[verdicts == layout.ADMISSIBLE].min()
    assert 0.93 * least < limit_equilibrium(case, "bishop").fs <= least


def test_scaling_lengths_and_cohesion_together_changes_nothing():
    small, large = (one_soil((np.array(SLOPE) * k).tolist(), 8 * k, 22) for k in (0.01, 100))
    assert limit_equilibrium(small).fs == pytest.approx(limit_equilibrium(large).fs, rel=1e-4)


def test_distinct_local_minima_are_kept(published):
    minima = limit_equilibrium(published("soft-clay-system"), "bishop").minima
    assert [each.fs for each in minima[:2]] == pytest.approx([1.185, 1.236], abs=0.002)


@pytest.mark.parametrize(("method", "search"), [("all", "circular"), ("spencer", "general")])
@pytest.mark.parametrize(("ru", "kh"), [(0, 0), (0.2, 0), (0, 0.15)])
def test_a_cohesionless_slope_gives_the_infinite_slope_value(method, search, ru, kh):
    angle = np.arctan(0.5)
    normal = np.cos(angle) - kh * np.sin(angle) - ru / np.cos(angle)
    expected = normal * np.tan(np.radians(35)) / (np.sin(angle) + kh * np.cos(angle))
    result = limit_equilibrium(one_soil(SLOPE, 0, 35, ru=ru, pseudo_static={"kh": kh}), method, search)
    assert [each.fs for each in result.methods.values()] == pytest.approx(
        [expected] * len(result.methods), rel=0.006
    )


@pytest.mark.parametrize("method", ["ordinary", "bishop", "spencer", "morgenstern-price", "zhu-lee"])
def test_a_vertical_cut_in_clay_has_taylors_stability_number(method):
    assert limit_equilibrium(one_soil(CUT, 50, 0), method).fs == pytest.approx(3.83 * 50 / 200, rel=0.003)


def test_a_footing_on_weightless_clay(published):
    case = published("prandtl-footing")
    # Fellenius's circle carries 5.52 c, and Prandtl's mechanism 5.14 c.
    assert limit_equilibrium(case, "bishop").fs == pytest.approx(5.52 / 5.1416, rel=0.003)
    # Slices reach Rankine's two wedges, which carry only 4 c because nothing shears between them.
    general = limit_equilibrium(case, "spencer", "general")
    assert general.fs == pytest.approx(4 / 5.1416, rel=0.003)
    assert "so sharp a bend" in " ".join(general.warnings)


def test_the_steeper_face_of_a_dam_governs(published):
    case = published("griffiths-lane-6-dam-dry", {"surface.slides_toward": None})
    left, right = (
        limit_equilibrium(case.updated({"surface.slides_toward": way})).fs for way in ("left", "right")
    )
    result = limit_equilibrium(case)
    assert (result.fs, result.surface.slides_toward) == (right, "right")
    assert left > 1.15 * right


def test_a_small_bench_in_a_wide_section_is_found():
    wide = [[0, 0], [900, 0], [900, 43], [603, 43], [600, 40], [500, 40], [200, 10], [0, 10]]
    alone = [[585, 30], [620, 30], [620, 43], [603, 43], [600, 40], [585, 40]]
    assert limit_equilibrium(one_soil(wide, 4, 25)).fs == pytest.approx(
        limit_equilibrium(one_soil(alone, 4, 25)).fs, rel=0.002
    )


@pytest.mark.parametrize("level", [20, 200])
@pytest.mark.parametrize("polygon", [SLOPE, CUT])
def test_a_submerged_slope_is_the_dry_one_at_buoyant_weight(polygon, level):
    submerged = one_soil(polygon, 15, 25, water={"table": [[0, level], [60, level]]})
    buoyant = one_soil(polygon, 15, 25, unit_weight=20 - 9.81)
    for method in ("bishop", "janbu", "spencer"):
        assert limit_equilibrium(submerged, method).fs == pytest.approx(
            limit_equilibrium(buoyant, method).fs, rel=0.01
        )


def test_the_ordinary_method_warns_under_deep_water():
    result = limit_equilibrium(one_soil(SLOPE, 15, 25, water={"table": [[0, 30], [60, 30]]}), "ordinary")
    assert "deep water" in " ".join(result.warnings)


@pytest.mark.parametrize("method", ["spencer", "morgenstern-price", "janbu", "zhu-lee"])
def test_a_general_surface_follows_the_seam_and_can_be_given_back(published, method):
    case = published("acads-3a-weak-layer")
    result = limit_equilibrium(case, method, "general")
    slices, points = result.minima[0].slices, result.surface.points
    assert slices["width"][slices["material"] == 1].sum() > 15
    assert np.diff(np.arctan2(*np.diff(points, axis=0).T[::-1])).min() > -0.02
    assert result.fs == pytest.approx(1.24, rel=0.05)
    assert limit_equilibrium(case.updated({"surface.polyline": points.tolist()}), method).fs == pytest.approx(
        result.fs, rel=0.002
    )


def test_a_general_search_does_not_exploit_false_roots():
    """Spencer's equations give any Fs on a V-shaped surface, with the thrust pointing the wrong way."""
    case = one_soil([[0, 0], [60, 0], [60, 25], [25, 25], [15, 15], [0, 15]], 25, 20)
    circular, general = (limit_equilibrium(case, "spencer", search) for search in ("circular", "general"))
    assert 0.96 * circular.fs < general.fs <= circular.fs
    assert general.minima[0].interslice_ratio > 0


def test_the_yield_coefficient_brings_fs_to_one(published):
    case = published("acads-1c")
    ky = limit_equilibrium(case, "bishop", yield_coefficient=True).ky
    assert limit_equilibrium(case.updated({"pseudo_static.kh": ky}), "bishop").fs == pytest.approx(
        1, abs=1e-3
    )
    assert limit_equilibrium(published("acads-1a"), yield_coefficient=True).ky == 0


def test_level_ground_is_unbounded_but_has_a_yield_coefficient():
    result = limit_equilibrium(one_soil([[0, 0], [50, 0], [50, 10], [0, 10]], 0, 20), yield_coefficient=True)
    assert (result.fs, result.surface) == (np.inf, None)
    assert result.ky == pytest.approx(np.tan(np.radians(20)), rel=0.01)


def test_soil_with_no_strength_has_no_safety():
    assert {each.fs for each in limit_equilibrium(one_soil(SLOPE, 0, 0), "all").methods.values()} == {0}


def test_min_depth_is_honoured_and_a_narrow_section_is_noticed():
    result = limit_equilibrium(one_soil(SLOPE, 0, 35, surface={"min_depth": 3}), "bishop")
    slices = result.minima[0].slices
    assert np.max(slices["top_y"] - slices["base_y"]) == pytest.approx(3, rel=0.02)
    with pytest.raises(InputError, match="min_depth"):
        limit_equilibrium(one_soil(SLOPE, 5, 35, surface={"min_depth": 30}))
    narrow = one_soil([[0, 0], [36, 0], [36, 20], [35, 20], [15, 10], [0, 10]], 30, 5)
    assert "wider section" in " ".join(limit_equilibrium(narrow, "bishop").warnings)


def test_the_cross_check_is_static_and_never_raises(published):
    check = cross_check(published("acads-1d-seismic", {"tension_crack.depth": 2}))
    assert (check.bishop, check.spencer) == pytest.approx((1.405, 1.36), rel=0.01)
    assert {surface.circle is None for surface in check.surfaces} == {True, False}
    assert cross_check(published("acads-3b-given-surface")).bishop is None
    assert cross_check(one_soil([[0, 0], [50, 0], [50, 10], [0, 10]], 5, 20)).spencer is None


def test_a_steep_slope_under_strong_shaking_has_no_false_root_below_its_circles():
    """Spencer's equations have roots there with the whole mass in tension, and Fs a tenth lower."""
    case = one_soil([[0, 0], [25, 0], [25, 7], [10.9, 7], [8, 3], [0, 3]], 10, 33)
    ky = limit_equilibrium(case, "spencer", "circular", yield_coefficient=True).ky
    general = limit_equilibrium(case.updated({"pseudo_static.kh": 0.96 * ky}), "spencer", "general", True)
    assert all(minimum.interslice_ratio > -0.7 for minimum in general.minima)
    assert general.fs == pytest.approx(1, abs=0.03)
    assert 0.93 * ky < general.ky <= ky
