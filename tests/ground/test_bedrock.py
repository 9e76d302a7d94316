"""Impenetrable material, in slices and in elements."""

import numpy as np
import pytest
import shapely

from fem_slope import InputError, limit_equilibrium, strength_reduction, time_history

ROCK = {"unit_weight": 24, "impenetrable": True, "youngs_modulus": 5e7, "poissons_ratio": 0.25}
TOP = [[0, 3], [20, 4], [40, 10]]
GROUND = [[40, 13], [26, 13], [12, 5], [0, 5]]
CLAY = {"materials.soil.cohesion": 22, "materials.soil.friction_angle": 0, "motion.duration": 0.1}
ALONE = CLAY | {"regions": [{"material": "soil", "polygon": TOP + GROUND}]}
UNDER = [[0, 0], [40, 0], *TOP[::-1]]
ON_ROCK = CLAY | {
    "materials.rock": ROCK,
    "regions": [*ALONE["regions"], {"material": "rock", "polygon": UNDER}],
}
# The same rock, with far weaker soil beneath it that no surface can reach.
FLOATING = ON_ROCK | {
    "materials.mud": {
        "unit_weight": 16,
        "cohesion": 1,
        "friction_angle": 0,
        "youngs_modulus": 5e7,
        "poissons_ratio": 0.49,
    },
    "regions": [*ON_ROCK["regions"], {"material": "mud", "polygon": [[0, -4], [40, -4], [40, 0], [0, 0]]}],
}
DEEP = {"surface.circle": {"x": 17, "y": 15, "radius": 16}}


@pytest.mark.parametrize("rock", [ON_ROCK, FLOATING], ids=["bedrock", "floating"])
@pytest.mark.parametrize(("method", "given"), [("bishop", {}), ("spencer", {}), ("janbu", DEEP)])
@pytest.mark.one_way
def test_surfaces_follow_rock_as_they_do_the_base(slope, facing, rock, method, given):
    alone, found = (limit_equilibrium(facing.turn(slope(each | given)), method) for each in (ALONE, rock))
    assert found.fs == pytest.approx(alone.fs, rel=1e-6 if given else 4e-3)
    assert found.follows_base == alone.follows_base


@pytest.mark.parametrize("given", [{}, DEEP], ids=["searched", "given"])
def test_the_elements_follow_rock_too(slope, given):
    alone, found = (time_history(slope(each | given)) for each in (ALONE, ON_ROCK))
    assert found.static.fs == pytest.approx(alone.static.fs, rel=0.02)


def test_strength_reduction_leaves_rock_whole(slope):
    assert strength_reduction(slope(ON_ROCK)).fs == pytest.approx(
        strength_reduction(slope(ALONE)).fs, rel=0.02
    )


@pytest.mark.one_way
def test_a_surface_passes_beneath_a_wall_and_never_through_it(slope, facing):
    wall = [[12, 4], [15, 4], [15, 10], [12, 10]]
    soil = [[0, -6], [40, -6], [40, 10], [15, 10], [15, 4], [12, 4], [12, 5], [0, 5]]
    regions = [{"material": "rock", "polygon": wall}, {"material": "soil", "polygon": soil}]
    case = facing.turn(slope(CLAY | {"materials.rock": ROCK, "regions": regions, "monitors": {}}))
    strong = case.updated({"materials.rock": {"unit_weight": 24, "cohesion": 5_000, "friction_angle": 0}})
    for method in ("bishop", "spencer"):
        found = limit_equilibrium(case, method)
        x, y = (found.surface.points * [facing.sign, 1]).T
        assert x.min() < 12 < 15 < x.max()
        assert not shapely.LineString(np.column_stack([x, y])).intersects(shapely.Polygon(wall).buffer(-0.02))
        assert found.fs == pytest.approx(limit_equilibrium(strong, method).fs, rel=0.01)


def test_a_surface_within_the_rock_is_refused(slope):
    with pytest.raises(InputError, match="wholly in impenetrable"):
        limit_equilibrium(slope(ON_ROCK | {"surface.polyline": [[0, 1], [40, 2]]}))


PINNED = {
    "materials": {
        "soil": {"unit_weight": 20, "cohesion": 20, "friction_angle": 0},
        "rock": {"unit_weight": 20, "impenetrable": True},
    },
    "regions": [
        {"material": "rock", "polygon": [[19, 0], [20, 0], [20, 8], [19, 8]]},
        {
            "material": "soil",
            "polygon": [
                [0, 0],
                [19, 0],
                [19, 8],
                [20, 8],
                [20, 0],
                [40, 0],
                [40, 13],
                [26, 13],
                [12, 5],
                [0, 5],
            ],
        },
    ],
    "mesh.size": 1.3,
}


def test_a_wall_holds_the_slope_and_one_that_only_bends_is_said_to(slope):
    held = strength_reduction(slope(PINNED))
    assert held.fs == pytest.approx(limit_equilibrium(slope(PINNED)).fs, rel=0.08)
    assert not any("bends" in warning for warning in held.warnings)
    soft = strength_reduction(slope(PINNED | {"materials.rock.youngs_modulus": 50_000}))
    assert soft.fs < 0.9 * held.fs
    assert any("rock does not yield, but bends" in warning for warning in soft.warnings)


@pytest.mark.parametrize(
    "surface", [{"circle": {"x": 18, "y": 18, "radius": 15}}, {"polyline": [[10, 5], [20, 3], [32, 13]]}]
)
def test_a_given_surface_that_meets_a_wall_is_told_so(slope, facing, surface):
    with pytest.raises(InputError, match="runs into the side of impenetrable material"):
        limit_equilibrium(facing.turn(slope(PINNED | {"surface": surface})))
