from math import cos, radians, sin, sqrt, tan

import pytest

import fem_slope
from fem_slope import Case, InputError, least_capacity, limit_equilibrium

ANCHOR = {"kind": "anchor", "head": [0, 6], "tip": [14, 6], "spacing": 2, "capacity": 100}
WEDGE = Case(
    materials={"soil": {"unit_weight": 20, "cohesion": 10, "friction_angle": 30}},
    regions=[{"material": "soil", "polygon": [[-10, -5], [30, -5], [30, 10], [0, 10], [0, 0], [-10, 0]]}],
    surface={"polyline": [[0, 0], [10, 10]]},
    reinforcement=[ANCHOR],
)
HALF, FRICTION = sin(radians(45)), tan(radians(30))


def needed(fs):
    """Of an active, level force on the wedge, in kN/m."""
    return (fs * 1000 * HALF - 100 * sqrt(2) - 1000 * HALF * FRICTION) / (
        fs * cos(radians(45)) + HALF * FRICTION
    )


@pytest.mark.parametrize("start", [0, 1e-6, 100, 1e5])
def test_a_wedge_needs_what_the_closed_form_says(start):
    result = least_capacity(WEDGE.updated({"reinforcement.0.capacity": start}), 1.5)
    assert 1 <= result.capacities[0] / (2 * needed(1.5)) < 1.004
    assert result.value >= 1.5


def test_a_pile_is_sized_in_shear_and_moment_together():
    pile = {"kind": "pile", "head": [4, 10], "tip": [4, -4], "spacing": 2, "action": "active"}
    result = least_capacity(
        WEDGE.updated({"reinforcement": [pile | {"shear_capacity": 100, "moment_capacity": 100}]}), 1.2
    )
    assert result.case.reinforcement[0].moment_capacity == pytest.approx(2 * needed(1.2) * 6 / 3, rel=0.004)


@pytest.mark.parametrize(("sampler", "beta"), [(None, 2), ("form", 2), ("subset", 4.5)])
def test_a_random_capacity_keeps_its_scatter_on_the_way_to_an_index(sampler, beta):
    case = WEDGE.updated({"reinforcement.0.capacity": {"mean": 100, "cov": 0.15}})
    case = case.updated({"reliability.samples": 8000} if sampler == "subset" else {})
    result = least_capacity(case, target_beta=beta, sampler=sampler)
    assert result.capacities[0] == pytest.approx(2 * needed(1) / (1 - beta * 0.15), rel=0.02)


def test_each_trial_has_a_search_of_its_own(drawn):
    case = drawn("duncan-wright-geogrids")
    result = least_capacity(case, 1.7, method="bishop")
    assert limit_equilibrium(result.case, "bishop").fs >= 1.7
    weaker = {f"reinforcement.{row}.capacity": 0.99 * each for row, each in enumerate(result.capacities)}
    assert limit_equilibrium(case.updated(weaker), "bishop").fs < 1.7


def test_no_capacity_will_do_once_the_surface_has_moved_past(cli, root):
    case = root / "fem_slope" / "published" / "duncan-wright-geogrids.toml"
    finished = cli("reinforce", case, "--required-fs", 3, "--method", "bishop", "--json", "--out", "out")
    assert (finished.json["reached"], finished.json["capacities"]) == (False, None)
    assert "No capacity reaches Fs = 3" in finished.err
    assert "moved past the members" in finished.err
    assert fem_slope.load_result("out").summary()["members"] == finished.json["members"]


def test_nor_where_the_bond_gives_way_first(findings):
    result = least_capacity(WEDGE.updated({"reinforcement.0.bond": 20}), 1.5)
    assert "limited by pull-out" in result.warnings[0]
    assert findings(result)[0].startswith("No capacity")


def test_a_slope_that_is_safe_enough_needs_none(findings):
    result = least_capacity(WEDGE, 0.5)
    assert (result.factor, result.capacities) == (0, (0,))
    assert "without its members" in findings(result)[0]


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({"reinforcement": []}, {"required_fs": 1.3}, "no members"),
        ({}, {}, "give one of"),
        ({}, {"required_fs": 1.3, "target_beta": 2}, "give one of"),
        ({}, {"required_fs": float("nan")}, "must be above 0"),
        ({}, {"required_fs": 1.3, "method": "all"}, "is unknown"),
        ({}, {"target_beta": 2}, "random"),
        ({"reliability.samples": 1000}, {"target_beta": 3}, "raise reliability.samples"),
    ],
)
def test_what_cannot_be_asked(changes, options, words):
    with pytest.raises(InputError, match=words):
        least_capacity(WEDGE.updated(changes), **options)
