import numpy as np
import pytest

import fem_slope
from fem_slope import limit_equilibrium, strength_reduction, time_history
from fem_slope.mesh.triangulation import triangulate
from fem_slope.motion.shaking import build_shaking
from fem_slope.studies.samples.solver import SampleSolver

ANCHOR = {"kind": "anchor", "head": [20.75, 10], "tip": [36, 4], "spacing": 2, "capacity": 120, "bond": 40}
ANCHOR |= {"bond_length": 6, "axial_stiffness": 5e4, "prestress": 90}
NAIL = {"kind": "nail", "head": [15.5, 7], "tip": [25, 4], "spacing": 2, "capacity": 60, "bond": 15}
NAIL |= {"head_capacity": 25, "axial_stiffness": 5e4}
SHEET = {"kind": "geogrid", "head": [24.25, 12], "tip": [34, 12], "capacity": 10, "axial_stiffness": 900}
PILE = {
    "kind": "pile",
    "head": [19, 9],
    "tip": [19, 0.5],
    "spacing": 3,
    "diameter": 0.6,
    "moment_capacity": 60,
}
PILE |= {"bending_stiffness": 5e4, "axial_stiffness": 2e6}
HELD = {
    "reinforcement": [ANCHOR, NAIL, SHEET, PILE],
    "motion": {"horizontal": "el-centro-180", "pga": 0.6, "trim": [1.5, 2.8]},
    "surface.circle": {"x": 14, "y": 22, "radius": 17.2},
    "mesh.size": 2.5,
}


@pytest.fixture(scope="module")
def held(slope):
    return time_history(slope(HELD))


def test_members_yield_within_their_limits_and_the_energy_balances(held):
    plastic, elastic = held.responses.values()
    anchor, nail, sheet, pile = plastic.members
    assert anchor.force[0] == pytest.approx(90, rel=0.01)
    assert (anchor.force.max(), pile.moment.max()) == pytest.approx([120, 60])
    assert nail.force.max() <= 60 + 1e-9
    assert 0 <= sheet.greatest.force.min() <= sheet.force.max() <= 10 + 1e-9
    assert (pile.greatest.used, pile.greatest.limited_by) == (pytest.approx(1), "moment")
    assert anchor.force[-1] > 95
    assert elastic.members[0].force.max() > 130
    assert max(plastic.energy.imbalance, elastic.energy.imbalance) < 0.002
    assert plastic.fs_min > 0.97


def test_their_forces_count_in_fs_as_in_limit_equilibrium(held, slope):
    bare = time_history(slope(HELD | {"reinforcement": []}))
    assert held.static.spencer > 1.15 * bare.static.spencer
    assert held.static.fs / bare.static.fs == pytest.approx(
        held.static.spencer / bare.static.spencer, rel=0.04
    )
    moved = [each.responses["mohr-coulomb"].largest_displacement for each in (held, bare)]
    assert moved[0] < moved[1]


def test_the_reliability_at_rest_is_that_of_slices(slope):
    weak = {"materials.soil.friction_angle": {"mean": 17, "std": 4}, "materials.soil.cohesion.mean": 6}
    case = slope(HELD | weak | {"reinforcement": [ANCHOR, NAIL], "motion.duration": 0.1})
    by_slices = fem_slope.failure_probability(case).pf
    assert 0.05 < by_slices < 0.5
    assert 1 - time_history(case).static.ps == pytest.approx(by_slices, abs=0.04)


@pytest.mark.one_way
def test_the_mirror_image_has_the_same_forces(held, facing):
    case = facing.turn(held.case.updated({"dynamics.rayleigh_frequencies": None}))
    first, second = (each.responses["mohr-coulomb"] for each in (held, time_history(case)))
    assert second.fs == pytest.approx(first.fs, rel=0.002)
    for one, other in zip(first.members, second.members, strict=True):
        assert other.force == pytest.approx(one.force, abs=0.01 * one.force.max())


def test_members_of_no_capacity_change_nothing(slope):
    idle = [NAIL | {"capacity": 0}, ANCHOR | {"capacity": 0}, PILE | {"shear_capacity": 0}]
    brief = HELD | {"motion.duration": 0.6, "mesh.size": 4.0}
    bare, none, faint = (
        time_history(slope(brief | {"reinforcement": each})).responses["mohr-coulomb"]
        for each in ([], idle, [SHEET | {"capacity": 1e-6, "axial_stiffness": 10}])
    )
    assert np.array_equal(none.fs, bare.fs)
    assert faint.monitors["crest"].ux == pytest.approx(bare.monitors["crest"].ux, abs=1e-5)


@pytest.mark.parametrize(
    "changes",
    [
        {"dynamics": {"base": "compliant", "sides": "free-field", "damping": "constant"}},
        {"dynamics.models": ["hysteretic", "equivalent-linear"], "materials.soil.curves": "darendeli"},
        {"dynamics.pore_water": "undrained", "water": {"table": [[0, 6], [40, 6]]}},
    ],
    ids=["open", "softening", "wet"],
)
def test_they_go_with_every_kind_of_model(slope, changes):
    seen = {"nodes": lambda step: [step.nodes[:, 1].min(), *np.abs(step.acceleration).max(axis=0)]}
    result = time_history(slope(HELD | changes | {"mesh.size": 4.0, "motion.duration": 0.7}), observers=seen)
    for response in result.responses.values():
        assert response.members[0].force[0] == pytest.approx(90, rel=0.01)
        assert response.energy.imbalance < 0.005
        assert response.observed["nodes"].max() < 5


def test_a_sample_in_a_batch_is_the_run_at_its_own_capacity(slope):
    case = slope(HELD | {"reinforcement.0.capacity": {"mean": 120, "cov": 0.2}, "mesh.size": 4.0})
    solver = SampleSolver(case, triangulate(case, 4.0))
    assert list(solver.inputs.variables.names) == ["soil.cohesion", "reinforcement.0.capacity"]
    soils = solver.inputs.properties(np.array([[12.0, 200.0], [8.0, 95.0], [12.0, 95.0]])).properties
    strong, weak, other = solver.solve(soils, build_shaking(case.motion))
    alone = time_history(case.updated({"materials.soil.cohesion": 8, "reinforcement.0.capacity": 95}))
    assert weak.monitors[:, 0, 0] == pytest.approx(
        alone.responses["mohr-coulomb"].monitors["crest"].ux, abs=1e-7
    )
    assert strong.largest < other.largest < weak.largest


def test_the_report_shows_them_and_reads_back(held, tmp_path):
    page = fem_slope.save_result(held, tmp_path).read_text("utf-8")
    assert all(words in page for words in ("anchor 0", "Peak moment"))
    assert "Greatest moment" in (tmp_path / "figures" / "member-forces.svg").read_text("utf-8")
    assert "reinforcement_3_moment" in (tmp_path / "history.mohr-coulomb.csv").read_text("utf-8")
    assert fem_slope.load_result(tmp_path).summary() == held.summary()


def passive(case, **stiffness):
    keys = {"action": "passive", **stiffness}
    rows = range(len(case.reinforcement))
    return case.updated({f"reinforcement.{row}.{key}": value for row in rows for key, value in keys.items()})


@pytest.mark.parametrize(
    ("name", "changes", "stiffness"),
    [
        (
            "duncan-wright-geogrids",
            {"mesh.size": 2.0, "materials.fill.cohesion": 2},
            {"axial_stiffness": 500},
        ),
        ("nailed-cut", {"mesh.size": 2.0}, {}),
        ("cai-ugai-piles-4d", {"mesh.size": 2.0}, {"bending_stiffness": 1.2e6}),
    ],
)
def test_strength_reduction_agrees_with_spencer(drawn, name, changes, stiffness):
    case = passive(drawn(name, changes), **stiffness)
    spencer, bare = (
        limit_equilibrium(case).fs,
        limit_equilibrium(case.updated({"reinforcement": []}), search="circular").fs,
    )
    assert spencer > 1.15 * bare
    assert strength_reduction(case).fs == pytest.approx(spencer, rel=0.1)
