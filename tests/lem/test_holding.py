"""A wedge on a plane has a closed form, which every method that balances forces must give."""

from math import cos, exp, log, pi, radians, sin, sqrt, tan

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

import fem_slope
from fem_slope import Case, limit_equilibrium
from fem_slope.ground.reinforcement import flow_factors

SLIP, DIP, PHI, C = radians(45), radians(15), radians(30), 10
WEIGHT, BASE = 20 * 50, 10 * sqrt(2)
CUT = 6 / (cos(DIP) + sin(DIP))
NAIL = {
    "kind": "nail",
    "head": [0, 6],
    "tip": [12 * cos(DIP), 6 - 12 * sin(DIP)],
    "spacing": 2,
    "capacity": 400,
}
PILE = {"kind": "pile", "head": [4, 10], "tip": [4, -4], "spacing": 3}
WEDGE = Case(
    materials={"soil": {"unit_weight": 20, "cohesion": C, "friction_angle": 30}},
    regions=[{"material": "soil", "polygon": [[-10, -5], [30, -5], [30, 10], [0, 10], [0, 0], [-10, 0]]}],
    surface={"polyline": [[0, 0], [10, 10]]},
)
BY_FORCES = ["janbu", "spencer", "morgenstern-price", "zhu-lee", "transfer-implicit", "transfer-explicit"]


def wedge(*members, **tables):
    return WEDGE.updated({"reinforcement": list(members), **tables})


def exact(force, turn, passive, kh=0, load=(0, 0)):
    """`turn` is the angle from the surface, upward, to the force, into the ground."""
    down, out = WEIGHT - load[1], kh * WEIGHT - load[0]

    def excess(fs):
        applied = force / fs if passive else force
        normal = down * cos(SLIP) - out * sin(SLIP) + applied * sin(turn)
        return (C * BASE + normal * tan(PHI)) / fs - down * sin(SLIP) - out * cos(SLIP) + applied * cos(turn)

    return brentq(excess, 0.1, 20)


@pytest.mark.parametrize("method", BY_FORCES)
@pytest.mark.parametrize("action", ["active", "passive"])
@pytest.mark.parametrize(
    ("member", "force", "turn"),
    [
        (NAIL, 200, SLIP + DIP),
        (NAIL | {"direction": "tangent"}, 200, 0),
        (PILE | {"shear_capacity": 450}, 150, SLIP),
    ],
    ids=["axial", "tangent", "normal"],
)
def test_a_held_wedge(facing, method, action, member, force, turn):
    loads = {"line_loads": [{"at": [3, 10], "force": [-20, -50]}], "pseudo_static.kh": 0.1}
    result = limit_equilibrium(facing.turn(wedge(member | {"action": action}, **loads)), method)
    assert result.fs == pytest.approx(exact(force, turn, action == "passive", 0.1, (-20, -50)), rel=1e-5)
    assert result.members[0].applied == pytest.approx(
        force / (result.fs if action == "passive" else 1), rel=1e-5
    )


@pytest.mark.parametrize("method", ["ordinary", "bishop", "spencer", "morgenstern-price"])
@pytest.mark.parametrize("action", ["active", "passive"])
def test_in_clay_a_circle_gains_the_moment_of_the_member(drawn, method, action):
    case = drawn("duncan-wright-anchor-active", {"reinforcement.0.action": action})
    circle, bare = (
        case.surface.circle,
        limit_equilibrium(case.updated({"reinforcement": []}), "bishop", slices=400),
    )
    resisting = bare.minima[0].slices["strength"].sum() * circle.radius
    held, driving = 40.03399 / 0.3048 * (circle.y - 6.096), resisting / bare.fs
    fs = resisting / (driving - held) if action == "active" else (resisting + held) / driving
    assert limit_equilibrium(case, method, slices=400).fs == pytest.approx(fs, rel=1e-4)


@pytest.mark.parametrize("method", ["ordinary", "bishop", "janbu", "spencer", "morgenstern-price"])
def test_a_passive_member_is_an_active_one_of_its_capacity_over_fs(drawn, method):
    passive = {f"reinforcement.{row}.action": "passive" for row in range(3)}
    found = limit_equilibrium(drawn("pockoski-duncan-4-anchors", passive), method)
    same = {f"reinforcement.{each.number}.capacity": each.applied * 1.2192 for each in found.members}
    same |= {f"reinforcement.{row}.bond": None for row in range(3)}
    assert limit_equilibrium(drawn("pockoski-duncan-4-anchors", same), method).fs == pytest.approx(
        found.fs, rel=1e-5
    )


def test_the_three_conventions_of_one_anchor(drawn):
    ways = {}, {"reinforcement.0.action": "passive"}, {"reinforcement.0.direction": "tangent"}
    found = [limit_equilibrium(drawn("duncan-wright-anchor-active", each), "bishop").fs for each in ways]
    assert found == pytest.approx([1.568, 1.332, 2.631], rel=0.002)


def ito_matsui(phi, near=2.0, far=3.0):
    """As they print it: the factors on c and on γz."""
    flow = tan(pi / 4 + phi / 2) ** 2
    power, arch = (
        sqrt(flow) * tan(phi) + flow - 1,
        exp((far - near) / near * flow * tan(phi) * tan(pi / 8 + phi / 4)),
    )
    ratio, wedge_ = (2 * tan(phi) + 2 * sqrt(flow) + 1 / sqrt(flow)) / power, far * (far / near) ** power
    on_c = wedge_ * ((arch - 2 * sqrt(flow) * tan(phi) - 1) / (flow * tan(phi)) + ratio)
    return on_c - (far * ratio - 2 * near / sqrt(flow)), (wedge_ * arch - near) / flow


def test_the_pressure_of_flowing_soil_with_and_without_friction():
    assert flow_factors(tan(PHI), 3.0, 1.0) == pytest.approx(ito_matsui(PHI))
    assert flow_factors(0.0, 3.0, 1.0) == pytest.approx(
        [3 * (3 * log(1.5) + tan(pi / 8) / 2) - 2, 1], rel=1e-5
    )


ON_C, ON_WEIGHT = ito_matsui(PHI)
FLOW, TURNING = ON_C * C * 6 + ON_WEIGHT * 20 * 6**2 / 2, ON_C * C * 6**2 / 2 + ON_WEIGHT * 20 * 6**3 / 6


@pytest.mark.parametrize(
    ("member", "each", "cause"),
    [
        (NAIL | {"bond": 90, "head_capacity": 50}, 400, "capacity"),
        (NAIL | {"bond": 30}, 30 * (12 - CUT), "pull-out"),
        (NAIL | {"bond": 30, "bond_length": 4}, 120, "pull-out"),
        (NAIL | {"bond": 30, "head_capacity": 50}, 50 + 30 * CUT, "head"),
        (NAIL | {"bond": 30, "head_capacity": 50, "bond_length": 9}, 50 + 30 * (CUT - 3), "head"),
        (NAIL | {"head_capacity": 50, "bond_length": 4}, 50, "head"),
        (NAIL | {"head_capacity": 50}, 400, "capacity"),
        (PILE | {"diameter": 1}, FLOW, "soil flow"),
        (PILE | {"diameter": 1, "shear_capacity": 300, "moment_capacity": 9000}, 300, "shear"),
        (PILE | {"diameter": 1, "moment_capacity": 600}, 600 * FLOW / TURNING, "moment"),
        (PILE | {"shear_capacity": 900, "moment_capacity": 600}, 600 / (6 / 3), "moment"),
    ],
)
def test_what_limits_a_member_by_hand(facing, member, each, cause):
    result = limit_equilibrium(facing.turn(wedge(member)), "janbu")
    force, turn = each / member["spacing"], SLIP + DIP * (member["kind"] == "nail")
    assert (result.members[0].force, result.members[0].limited_by) == (pytest.approx(force, rel=1e-6), cause)
    assert result.fs == pytest.approx(exact(force, turn, True), rel=1e-5)


def test_soil_flows_past_a_pile_under_its_effective_stress():
    wet = wedge(PILE | {"diameter": 1}, water={"table": [[0, 0], [2, 7], [30, 7]], "unit_weight": 10})
    force = limit_equilibrium(wet, "janbu").members[0].force
    assert 3 * force == pytest.approx(FLOW - ON_WEIGHT * 10 * 3**2 / 2, rel=1e-6)


def test_a_member_holds_across_a_tension_crack():
    high = NAIL | {"head": [0, 9], "tip": [12, 9], "bond": 30}
    (found,) = limit_equilibrium(wedge(high, tension_crack={"depth": 3}), "janbu").members
    assert (found.distance, found.force) == pytest.approx([7, 30 * 5 / 2])


def test_members_that_do_not_act_change_nothing_and_are_mentioned():
    short, backward = NAIL | {"tip": [3, 5]}, NAIL | {"head": NAIL["tip"], "tip": [1, 6]}
    result = limit_equilibrium(wedge(NAIL, short, backward))
    assert result.fs == pytest.approx(exact(200, SLIP + DIP, True))
    held, unused = result.warnings
    assert "holds the tip of reinforcement[2]" in held
    assert "No critical surface cuts reinforcement[1]" in unused
    assert limit_equilibrium(wedge(NAIL)).warnings == ()


def test_a_sheet_that_a_surface_dips_under_holds_by_its_bond_within_the_mass():
    sheet = {"kind": "geogrid", "head": [-9, -1], "tip": [29, -1], "capacity": 900, "bond": 8}
    under = {"surface.polyline": [[-6, 0], [-2, -2], [2, -2], [14, 10]]}
    (found,) = limit_equilibrium(wedge(sheet, **under), "janbu").members
    assert (found.force, found.limited_by) == (pytest.approx(8 * (3 + 4)), "head")


@pytest.mark.parametrize(
    ("member", "words"),
    [
        (PILE | {"tip": [4, 3], "shear_capacity": 300}, "Under a quarter of reinforcement[0]"),
        (PILE | {"diameter": 1.6, "action": "passive"}, "under 2 diameters apart"),
        (NAIL | {"head": [5, 10], "tip": [5.5, -3], "action": "active"}, None),
    ],
)
def test_doubtful_members(member, words):
    notes = limit_equilibrium(
        wedge(member, **{"materials.soil.cohesion": 10 if words else 60}), "janbu"
    ).warnings
    assert any((words or "pull this mass the way that it slides") in note for note in notes)


@pytest.mark.parametrize("idle", [NAIL | {"capacity": 0}, NAIL | {"bond": 0}, PILE | {"shear_capacity": 0}])
def test_a_member_of_no_capacity_changes_nothing(idle):
    bare, held = (limit_equilibrium(wedge(*each, surface={}), "bishop") for each in ([], [idle]))
    assert (held.fs, held.surface.circle, held.warnings) == (bare.fs, bare.surface.circle, bare.warnings)


def test_the_yield_coefficient_and_the_block():
    case = wedge(NAIL | {"capacity": 900}, motion={"horizontal": "el-centro-180"})
    ky = brentq(lambda kh: exact(450, SLIP + DIP, True, kh) - 1, 0, 1)
    assert fem_slope.sliding_block(case).ky == pytest.approx(ky, rel=1e-5)


@pytest.mark.parametrize("key", ["capacity", "bond"])
@pytest.mark.parametrize("correlation", [0, 0.8])
def test_random_limits_fail_as_their_sum_does(key, correlation):
    length = 1 if key == "capacity" else 12 - CUT
    nail = NAIL | {"capacity": 9000} | {key: {"mean": 250 / length, "cov": 0.2}}
    joined = [{"between": [f"reinforcement.{row}.{key}" for row in (0, 1)], "value": correlation}]
    needed = brentq(lambda force: exact(force, SLIP + DIP, True) - 1, 0, 900)
    beta = (250 - needed) / (25 * sqrt(2 + 2 * correlation))
    case = wedge(nail, nail, correlations=joined, reliability={"samples": 20_000})
    assert fem_slope.failure_probability(case, sampler="form").beta == pytest.approx(beta, abs=0.01)
    low, high = fem_slope.failure_probability(case).pf_interval
    assert low < norm.sf(beta) < high


@pytest.mark.parametrize(
    "surface", [{"polyline": [[0, 0], [10, 10]]}, {"entry": [9.9, 10.1], "exit": [-0.1, 0]}]
)
@pytest.mark.parametrize("capacity", [420, {"mean": 420, "std": 10}])
def test_form_sees_a_bond_that_the_capacity_hides_at_the_means(surface, capacity):
    anchor = NAIL | {
        "tip": [15, 6],
        "capacity": capacity,
        "bond_length": 3,
        "bond": {"mean": 160, "cov": 0.3},
    }
    case = wedge(anchor | {"head": [0, 1], "tip": [15, 1]}, surface=surface, reliability={"samples": 20_000})
    case = case.updated({"materials.soil.cohesion": 18})
    form, sampled = (fem_slope.failure_probability(case, "janbu", each) for each in ("form", "monte-carlo"))
    assert 0.5 < sampled.beta < 3
    assert form.beta == pytest.approx(sampled.beta, abs=0.1)


def test_a_sheet_under_an_embankment_holds_both_faces(drawn):
    case = drawn("borges-cardoso-1-geogrid")
    other = case.updated({"surface.circle.x": -10.6 - case.surface.circle.x})
    first, second = (limit_equilibrium(each, "bishop") for each in (case, other))
    assert (first.surface.slides_toward, second.surface.slides_toward) == ("right", "left")
    assert second.fs == pytest.approx(first.fs, rel=1e-5)
    assert first.members[0].distance + second.members[0].distance == pytest.approx(16.6)


@pytest.mark.parametrize("above", [1e-4, 1e-3, 1e-2])
def test_a_member_just_above_the_foot_of_a_crack_still_holds(above):
    level = NAIL | {"head": [0, 7 + above], "tip": [12, 7 + above]}
    assert limit_equilibrium(wedge(level, tension_crack={"depth": 3}), "janbu").members[0].force == 200


@pytest.mark.parametrize("method", ["transfer-implicit", "transfer-explicit"])
def test_a_search_by_transfer_coefficients_keeps_the_force_of_nails(drawn, method):
    found, spencer = (
        limit_equilibrium(drawn("nailed-cut"), each, "circular").fs for each in (method, "spencer")
    )
    assert found == pytest.approx(spencer, rel=0.1)


def test_the_retaining_load_falls_by_what_a_member_holds():
    random = {"materials.soil.cohesion": {"mean": 10, "std": 2}, "reliability.samples": 100}
    bare, held = (
        fem_slope.design(wedge(*each, **random), 2).retaining_load
        for each in ([], [NAIL | {"capacity": 100}])
    )
    assert bare - held == pytest.approx(50 * (cos(SLIP + DIP) + sin(SLIP + DIP) * tan(PHI)))


def nailed(count, length, **keys):
    """A face of 8 m at 2 to 1."""
    heads = [[4 * share, 8 * share] for share in (np.arange(count) + 0.5) / count]
    tips = np.add(heads, [length * cos(DIP), -length * sin(DIP)]).tolist()
    members = [
        NAIL | {"head": list(map(float, head)), "tip": tip} | keys
        for head, tip in zip(heads, tips, strict=True)
    ]
    polygon = [[-12, -6], [30, -6], [30, 8], [4, 8], [0, 0], [-12, 0]]
    return wedge(*members, surface={}, **{"regions.0.polygon": polygon})


@pytest.mark.one_way
def test_a_search_finds_what_passes_behind_and_between_strong_members(facing):
    behind = limit_equilibrium(facing.turn(nailed(8, 3, capacity=1e4)), "bishop")
    assert np.ptp(behind.surface.points[:, 1]) > 7.9
    assert all(each.limited_by is None for each in behind.members)
    between = limit_equilibrium(facing.turn(nailed(2, 20, capacity=1e4)), "bishop")
    assert between.surface.points[:, 1].min() == pytest.approx(2, abs=0.01)
    assert "passes by all of reinforcement[0, 1]" in between.warnings[0]


def test_a_search_passes_under_piles_that_only_reach_the_base(drawn):
    clay = {"materials.soil.friction_angle": 0, "materials.soil.cohesion": 40}
    clay |= {"reinforcement.0.diameter": None, "reinforcement.0.shear_capacity": 5000}
    clay["regions.0.polygon"] = [[60, 10], [60, -10], [-25, -10], [-25, 0], [10, 0], [25, 10]]
    result = limit_equilibrium(drawn("cai-ugai-piles-4d", clay), "bishop")
    assert result.surface.points[:, 1].min() == pytest.approx(-10, abs=0.02)
    assert result.members[0].limited_by is None


def test_a_search_cuts_no_step_round_an_anchor_and_no_crumb_under_its_head(root):
    case = fem_slope.load_case(root / "examples" / "colluvium-anchored.toml")
    result = limit_equilibrium(case)
    assert np.ptp(result.surface.points[:, 0]) > 30
    assert result.fs > 0.88 * limit_equilibrium(case, "bishop").fs
    typed = case.updated({"surface.polyline": result.surface.points.tolist()})
    assert limit_equilibrium(typed).fs == pytest.approx(result.fs, rel=0.005)


@pytest.mark.one_way
def test_a_mirrored_and_moved_slope_has_the_same_answer(facing):
    case = nailed(4, 8, capacity=150, bond=30).updated({"line_loads": [{"at": [6, 8], "force": [2, -4]}]})
    shift = np.array([431_000.0, 2100.0])
    moved = {
        "regions.0.polygon": (case.regions[0].polygon + shift).tolist(),
        "line_loads.0.at": (shift + [6, 8]).tolist(),
    }
    for row, member in enumerate(case.reinforcement):
        moved |= {
            f"reinforcement.{row}.{end}": (shift + getattr(member, end)).tolist() for end in ("head", "tip")
        }
    first, second = (
        limit_equilibrium(each, search="circular") for each in (case, facing.turn(case.updated(moved)))
    )
    assert second.fs == pytest.approx(first.fs, rel=1e-5)


def test_a_line_load_that_breaks_out_a_crumb_is_pointed_out():
    case = nailed(4, 8).updated({"line_loads": [{"at": [15, 8], "force": [0, -80]}]})
    assert any("small one under a line load" in note for note in limit_equilibrium(case, "bishop").warnings)
