"""Rounding is mended, and a survey is simplified, and both are said."""

import re

import numpy as np
import pytest
import shapely

from fem_slope import Case, InputError, check_case, limit_equilibrium

SOIL = {"unit_weight": 19, "cohesion": 15, "friction_angle": 28}


def section_of(*polygons, **tables):
    regions = [
        {"material": "soil", "polygon": np.array(polygon, dtype=float).tolist()} for polygon in polygons
    ]
    return Case(materials={"soil": SOIL}, regions=regions, **tables)


def bishop(case):
    return limit_equilibrium(case, "bishop").fs


@pytest.mark.parametrize("x", [59.9995, 60.0005, 59.998])
def test_a_side_that_leans_by_rounding_is_set_upright(facing, x):
    case = facing("leaning-side", {"regions.0.polygon.2": [x, 15]})
    assert bishop(case) == pytest.approx(2.054, abs=2e-3)
    (warning,) = case.warnings()
    assert (
        f"{'right' if facing.sign > 0 else 'left'} side is {1000 * abs(60 - x):.2g} mm off plumb" in warning
    )


@pytest.mark.parametrize(("x", "taken_for"), [(59.99, "a cliff"), (60.01, "part of the base")])
def test_a_side_that_leans_by_more_is_named(facing, x, taken_for):
    (warning,) = facing("leaning-side", {"regions.0.polygon.2": [x, 15]}).warnings()
    assert f"{'right' if facing.sign > 0 else 'left'} side is 0.01 m off plumb" in warning
    assert taken_for in warning


BASE = [[0, 0], [60, 0], [60, 5], [0, 5]]
MISSES = {
    "a gap": lambda d: [BASE, [[18, 5 + d], [60, 5 + d], [60, 15], [38, 15]]],
    "an overlap": lambda d: [BASE, [[18, 5 - d], [60, 5 - d], [60, 15], [38, 15]]],
    "a slot": lambda d: [
        BASE,
        [[18, 5], [45, 5], [45, 15], [38, 15]],
        [[45 + d, 5], [60, 5], [60, 15], [45 + d, 15]],
    ],
}


@pytest.mark.parametrize("width", [0.0005, 0.004])
@pytest.mark.parametrize("miss", MISSES)
def test_gaps_from_rounding_are_closed(miss, width):
    case, exact = section_of(*MISSES[miss](width)), section_of(*MISSES[miss](0))
    assert bishop(case) == pytest.approx(bishop(exact), rel=1e-3)
    assert f"up to {1000 * width:g} mm" in case.warnings()[0]
    assert exact.warnings() == []


def test_a_step_that_overhangs_by_rounding_is_set_upright():
    case = section_of([[0, 0], [60, 0], [60, 9], [29.997, 9], [30, 5], [0, 5]])
    assert case.section.ground.tolist() == [[0, 5], [30, 5], [30, 9], [60, 9]]
    assert "3 mm" in case.warnings()[0]


def test_a_real_gap_is_still_refused_and_a_thin_seam_is_not_closed():
    with pytest.raises(InputError, match="disconnected"):
        section_of(*MISSES["a gap"](0.05))
    seam = [[18, 5], [60, 5], [60, 5.005], [18.01, 5.005]]
    with pytest.raises(InputError, match="disconnected"):
        section_of(BASE, seam, [[18.03, 5.015], [60, 5.015], [60, 15], [38, 15]])


def test_a_corner_typed_onto_a_sloping_edge_is_no_gap():
    case = section_of([[0, 0], [60, 0], [60, 7], [0, 5]], [[20, 5.667], [60, 7], [60, 15], [38, 15]])
    assert case.warnings() == []


def surveyed(count, scatter=0.0, seed=0):
    x = np.linspace(0, 80, count)
    y = 10 + 5 * np.tanh((x - 40) / 7) + 0.15 * np.sin(x / 1.7)
    return np.column_stack([x, y + scatter * np.random.default_rng(seed).standard_normal(count)])


def under(ground, **tables):
    return section_of([[0, 0], [80, 0], *ground[::-1]], **tables)


@pytest.mark.parametrize("scatter", [0, 0.01, 0.03])
def test_a_survey_is_simplified_within_the_tolerance_that_is_stated(scatter):
    ground = surveyed(20_000, scatter)
    case = under(ground, monitors={"highest": ground[ground[:, 1].argmax()].tolist()})
    assert len(case.section.ground) < 300
    strayed = shapely.distance(shapely.points(ground), shapely.LineString(case.section.ground)).max()
    stated = float(re.search(r"pass within (\S+) m", case.warnings()[0])[1])
    assert strayed < 1.05 * stated
    assert stated < 0.015 + 6 * scatter
    assert bishop(case) == pytest.approx(bishop(under(surveyed(400))), rel=0.005)


def test_the_fs_is_that_of_the_unsimplified_line_facing_either_way(facing):
    ground = surveyed(2_000, 0.02)
    whole = under(ground, survey_tolerance=0)
    assert (len(whole.section.ground), whole.warnings()) == (2_000, [])
    assert bishop(facing.turn(under(ground))) == pytest.approx(bishop(whole), rel=0.005)


def test_a_short_line_is_kept_unless_a_tolerance_is_given():
    assert under(surveyed(400)).section.strips.x.size == 400
    assert len(under(surveyed(400), survey_tolerance=0.2).section.ground) < 30


def test_surveyed_layers_still_tile_and_a_thin_one_keeps_its_thickness():
    ground = surveyed(5_000, 0.002)
    rock = ground - [0, 0.1]
    case = section_of(
        [[0, 0], [80, 0], *rock[::-1]], [*rock, *ground[::-1]], water={"table": (ground - [0, 3]).tolist()}
    )
    strips = case.section.strips
    assert len(strips.x) < 400
    assert np.diff(strips.left.reshape(-1, 3))[:, 1] == pytest.approx(0.1, abs=0.03)
    assert len(case.water_line.points) < 300
    assert "5,000 vertices of the water table" in case.warnings()[1]


def test_a_small_cut_survives_in_a_long_surveyed_hillside():
    x = np.linspace(0, 600, 20_000)
    line = [[0, 5], [300, 95], [306, 95], [307.5, 98.2], [600, 185]]
    y = np.interp(x, *np.transpose(line)) + 0.01 * np.random.default_rng(1).standard_normal(len(x))
    hills = [section_of([[0, 0], [600, 0], *each[::-1]]) for each in (line, np.column_stack([x, y]))]
    weaker = {"materials.soil.cohesion": 6}
    assert bishop(hills[1].updated(weaker)) == pytest.approx(bishop(hills[0].updated(weaker)), rel=0.01)


def test_the_mesh_of_a_survey_follows_its_size_or_says_why_not():
    simplified, whole = (
        check_case(under(surveyed(2_000), mesh={"size": 8}, survey_tolerance=each)) for each in (None, 0)
    )
    assert len(simplified.mesh.triangles) < 1_000
    assert "edges of the regions are far shorter" in whole.warnings[0]
    assert len(simplified.warnings) == 1
