"""With no search named, the answer is the surface that governs."""

import numpy as np
import pytest

from fem_slope import Case, InputError, limit_equilibrium, sliding_block, strength_reduction
from fem_slope.slip.features import steep_stretches


def said(result):
    return " ".join(result.warnings)


def alone(case, polygon):
    return case.updated({"regions": [{"material": "soil", "polygon": polygon}]})


@pytest.mark.parametrize("tilt", [0, 0.3, -0.3])
def test_a_dam_on_rock_is_not_turned_about_its_own_base(facing, tilt):
    # Tilted about the downstream toe, so that the face which governs stays as it is.
    case = facing("dam-on-rock", {"regions.0.polygon": [[0, tilt], [20, 10], [25, 10], [50, 0]]})
    for method in ("bishop", "spencer"):
        assert limit_equilibrium(case, method, "circular").fs == pytest.approx(1.88, rel=0.015)
    assert limit_equilibrium(case, "ordinary").fs > 1.6


def test_a_given_circle_with_no_arm_is_refused_or_doubted(facing):
    level = {"regions.0.polygon": [[0, 0], [20, 10], [25, 10], [50, 0]], "surface.slides_toward": "right"}
    low = facing("dam-on-rock", level | {"surface.circle": {"x": 60, "y": 10.5, "radius": 38}})
    assert "almost no moment" in said(limit_equilibrium(low, "bishop"))
    flat = facing("dam-on-rock", {"surface.circle": {"x": 25, "y": 0.5, "radius": 24.5}})
    with pytest.raises(InputError, match="raise the centre"):
        limit_equilibrium(flat, "bishop")


def test_a_road_cut_is_found_in_a_high_hillside(facing):
    result = limit_equilibrium(facing("road-cut"))
    assert result.fs == pytest.approx(1.003, rel=0.005)
    assert np.abs(result.surface.points[:, 0]).max() < 6


@pytest.mark.parametrize("seed", range(4))
def test_one_steep_step_among_many_has_the_fs_that_it_has_alone(drawn, seed):
    generator = np.random.default_rng(seed)
    steps = np.tile([[6.0, 0.0], [6.0, 2.5]], (60, 1))
    steps[2 * generator.integers(5, 55) + 1] = bank = generator.uniform([1.5, 2.5], [2.5, 3.5])
    ground = np.cumsum(np.vstack([[0, 0], steps]), axis=0)
    flight = alone(drawn("road-cut"), [[0, -30], [ground[-1, 0], -30], *ground[::-1].tolist()])
    single = alone(
        flight, [[-6, -5], [bank[0] + 6, -5], [bank[0] + 6, bank[1]], bank.tolist(), [0, 0], [-6, 0]]
    )
    assert limit_equilibrium(flight, "bishop").fs == pytest.approx(
        limit_equilibrium(single, "bishop").fs, rel=0.005
    )


def test_a_flight_of_steps_is_seen_step_by_step_and_as_a_whole():
    ground = np.array([[0, 0], [500, 0], [501, 2], [503, 2], [504, 4], [506, 4], [507, 6], [1000, 6]], float)
    lengths = np.sort(np.diff(steep_stretches(ground, 0.2))[:, 0])
    assert lengths[[0, 1, 2, -1]] == pytest.approx([5**0.5] * 3 + [4 + 3 * 5**0.5])


def test_a_veneer_thinner_than_the_usual_least_depth_slides_as_an_infinite_slope():
    rock = {"unit_weight": 24, "cohesion": 300, "friction_angle": 40}
    case = Case(
        materials={"rock": rock, "soil": {"unit_weight": 18, "cohesion": 0.2, "friction_angle": 25}},
        regions=[
            {"material": "rock", "polygon": [[0, -10], [100, -10], [100, 50], [0, 0]]},
            {"material": "soil", "polygon": [[0, 0], [100, 50], [100, 50.12], [0, 0.12]]},
        ],
    )
    expected = 0.2 / (18 * 0.12 * 0.4) + np.tan(np.radians(25)) / 0.5
    assert limit_equilibrium(case).fs == pytest.approx(expected, rel=0.01)


@pytest.mark.one_way
def test_a_seam_is_the_headline_and_gives_the_yield_coefficient(facing):
    result = limit_equilibrium(facing("seam"), yield_coefficient=True)
    assert (result.fs, result.ky) == pytest.approx((1.230, 0.122), abs=0.004)
    assert (result.search, result.surface.circle) == ("general", None)
    assert "Circles miss" not in said(result)


@pytest.mark.one_way
def test_a_lens_that_governs_only_under_shaking_gives_the_block_its_ky(facing):
    case = facing("ky-lens")
    assert limit_equilibrium(case).search == "circular"
    block = sliding_block(case)
    assert block.ky == pytest.approx(0.242, abs=0.004)
    assert block.surface.points[:, 1].min() == pytest.approx(3, abs=0.3)


def test_a_wedge_is_no_safer_than_on_the_plane_of_its_seam(facing):
    result = limit_equilibrium(facing("wedge-on-seam", {"pseudo_static.kh": 0.12}), yield_coefficient=True)
    # The rigid wedge, whose section is 150 m² of which 4 are seam.
    weight, angle, length = 22 * 150 - 2 * 3.97, np.arctan(0.25), np.hypot(40, 10)
    cos, sin, friction = np.cos(angle), np.sin(angle), np.tan(np.radians(19))
    assert result.fs == pytest.approx(
        (2 * length / weight + friction * (cos - 0.12 * sin)) / (sin + 0.12 * cos), rel=1e-3
    )
    assert result.ky == pytest.approx(
        (2 * length / weight + friction * cos - sin) / (cos + friction * sin), abs=5e-4
    )


@pytest.mark.one_way
def test_in_uniform_clay_a_bowl_that_cannot_slide_does_not_govern(facing, findings):
    case = facing("duncan-wright-14-3-clay")
    result = limit_equilibrium(case)
    assert result.fs == pytest.approx(1.124, rel=0.005)
    assert "no bowls or notches" in " ".join(findings(result))
    assert limit_equilibrium(case, search="general").fs < 1


def test_a_thin_layer_of_clay_in_clay_is_no_bowl(drawn):
    assert limit_equilibrium(drawn("griffiths-lane-3-thin-layer")).fs == pytest.approx(0.475, rel=0.06)


def test_a_seam_of_clay_that_holds_the_critical_circle_too_is_no_bowl(facing):
    clay = {"materials.seam.cohesion": 22, "materials.seam.friction_angle": 0}
    case = facing(
        "wedge-on-seam", clay | {"materials.rock.cohesion": 12, "materials.rock.friction_angle": 16}
    )
    general = limit_equilibrium(case, search="general").fs
    assert limit_equilibrium(case).fs == pytest.approx(general, rel=0.002)
    assert general < 0.95 * limit_equilibrium(case, search="circular").fs


@pytest.mark.one_way
def test_a_notch_at_the_edge_of_a_load_does_not_govern(slope, facing):
    soil = {"materials.soil.cohesion": 4, "materials.soil.friction_angle": 30}
    long = {"regions.0.polygon": [[0, 0], [60, 0], [60, 13], [36, 13], [12, 5], [0, 5]], "monitors": {}}
    case = facing.turn(slope(soil | long | {"loads": [{"x": [48, 51], "pressure": 70}]}))
    assert np.ptp(limit_equilibrium(case, search="general").surface.points[:, 0]) < 6
    result = limit_equilibrium(case)
    assert result.surface.circle is not None
    assert "the truth lies between" in said(result)


def test_under_a_footing_the_circle_is_said_to_be_too_high(drawn):
    assert "the truth lies between 0.778 and 1.073" in said(limit_equilibrium(drawn("prandtl-footing")))


@pytest.mark.one_way
def test_limits_are_stated_with_what_they_hide(facing, findings):
    assert limit_equilibrium(facing("dam")).fs == pytest.approx(1.705, rel=0.005)
    case = facing("dam", {"surface.slides_toward": "left", "surface.min_depth": 6})
    result = limit_equilibrium(case)
    for text in (" ".join(findings(result)), " ".join(result.summary()["limits"])):
        assert "at least 6 m deep" in text
        assert f"sliding {case.surface.slides_toward} only" in text
        assert "Fs = 1.70" in text
    assert "not the least Fs" in said(result)


def test_a_limit_that_hides_nothing_draws_no_warning(slope):
    result = limit_equilibrium(slope({"surface.min_depth": 1, "surface.slides_toward": "left"}))
    assert "not the least" not in said(result)
    assert "beyond" not in " ".join(result.limits)


def test_a_circle_that_follows_the_base_says_so_and_can_be_forbidden(facing, findings):
    result = limit_equilibrium(facing("james-bay-dyke"), "bishop")
    assert result.fs == pytest.approx(1.157, rel=0.005)
    assert result.summary()["follows_base"]
    assert "follows the base" in " ".join(findings(result))
    assert "surface.follow_base = false" in said(result)
    for method in ("bishop", "spencer"):
        true = limit_equilibrium(facing("james-bay-dyke", {"surface.follow_base": False}), method)
        assert 1.42 <= true.fs <= 1.47
        assert true.surface.circle.y - true.surface.circle.radius > -1e-3
        assert not true.follows_base


def test_true_circles_are_not_asked_of_other_surfaces_in_silence(slope):
    true = {"surface.follow_base": False}
    assert "limits only circles" in said(limit_equilibrium(slope(true), search="general"))
    assert "limits only circles" in said(
        limit_equilibrium(slope(true | {"surface.polyline": [[12, 5], [22, 7], [30, 13]]}))
    )
    with pytest.raises(InputError, match="passes below the base"):
        limit_equilibrium(slope(true | {"surface.circle": {"x": 18, "y": 16, "radius": 17}}))


@pytest.mark.one_way
def test_a_surface_through_fill_and_clay_is_not_set_aside_as_a_bowl(facing):
    fill = [[0, -0.23], [71.65, -0.23], [71.65, 10.88], [38.75, 10.88], [21.06, 0], [0, 0]]
    case = Case(
        materials={
            "clay": {"unit_weight": 21.7, "cohesion": 49.9, "friction_angle": 0},
            "fill": {"unit_weight": 20.7, "cohesion": 12.6, "friction_angle": 30.2, "dilation_angle": 30},
        },
        regions=[
            {"material": "clay", "polygon": [[0, -9.07], [71.65, -9.07], [71.65, -0.23], [0, -0.23]]},
            {"material": "fill", "polygon": fill},
        ],
        water={"table": [[0, 8.4], [34.72, 8.4], [71.65, 8.91]]},
        loads=[{"x": [41.05, 45.76], "pressure": 98.6}],
        pseudo_static={"kh": 0.135},
        mesh={"size": 1.5},
    )
    assert limit_equilibrium(facing.turn(case)).fs < strength_reduction(case).fs


@pytest.mark.parametrize(
    ("method", "search"), [("spencer", None), ("spencer", "general"), ("morgenstern-price", "circular")]
)
@pytest.mark.one_way
def test_a_stiff_fill_on_soft_clay_fails_where_the_equations_have_no_root(facing, method, search):
    result = limit_equilibrium(facing("low-gradient"), method, search)
    assert result.fs == pytest.approx(1.16, rel=0.035)  # Low 1.14, Kim et al. 1.17, Slide2 1.192
    assert result.minima[0].interslice_ratio is None
    assert any("the value given is Bishop's" in warning for warning in result.warnings)
