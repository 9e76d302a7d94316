"""The strength models, the cut-off and softening in the finite elements."""

import numpy as np
import pytest

import fem_slope
from fem_slope import limit_equilibrium, strength_reduction, time_history
from fem_slope.mesh.triangulation import triangulate
from fem_slope.motion.shaking import build_shaking
from fem_slope.studies.samples.solver import SampleSolver

STIFF = {"unit_weight": 20, "youngs_modulus": 50_000, "poissons_ratio": 0.3}
RESIDUAL = {"cohesion": 6, "friction_angle": 22, "strain": 0.01}
OPEN = {"dynamics": {"base": "compliant", "sides": "free-field", "models": ["mohr-coulomb"]}}
CIRCLE = {"surface.circle": {"x": 15, "y": 20, "radius": 15.4}}


def principal(step):
    """The greatest and the least compression at each point."""
    xx, yy, zz, xy = -step.stress.T
    centre, radius = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    return np.maximum(centre + radius, zz), np.minimum(centre - radius, zz)


@pytest.mark.parametrize(
    "name",
    [
        "duncan-wright-14-20b-gradient",
        "low-gradient",
        pytest.param("baker-1-power", marks=pytest.mark.thorough),
        pytest.param("hammah-hoek-brown", marks=pytest.mark.thorough),
    ],
)
def test_strength_reduction_agrees_with_spencer(drawn, name):
    case = drawn(name)
    case = case.updated({"mesh.size": case.section.size / 45})
    assert strength_reduction(case).fs == pytest.approx(
        limit_equilibrium(case, search="general").fs, rel=0.08
    )


def test_a_clay_cut_that_leans_on_tension_says_so(facing):
    case = facing("clay-cut", {"motion.duration": 0.1})
    for result in (time_history(case), strength_reduction(case)):
        assert any("kPa of tension" in each and "tensile_strength" in each for each in result.warnings)


@pytest.mark.one_way
@pytest.mark.thorough
def test_a_clay_cut_that_cracks_has_no_tension_and_the_fs_of_slices_with_a_crack(facing):
    case = facing("clay-cut", {"materials.clay.tensile_strength": 0, "dynamics.models": ["mohr-coulomb"]})
    shaken = time_history(case, observers={"least": lambda step: principal(step)[1].min()})
    response, reduced = shaken.responses["mohr-coulomb"], strength_reduction(case)
    assert response.observed["least"].min() > -1e-9
    assert response.energy.imbalance < 1e-3
    deep, shallow = (
        limit_equilibrium(case.updated({"tension_crack.depth": depth})).fs for depth in (3.5, 1.9)
    )
    assert deep < reduced.fs < shallow
    assert deep < shaken.static.fs < shallow
    assert not any("tension" in each or "far from" in each for each in shaken.warnings + reduced.warnings)


def test_a_cut_off_holds_after_a_law_too(drawn):
    law = fem_slope.MaterialLaw("own", lambda trial, soil, strain, state: trial)
    case = drawn("clay-cut", {"materials.clay.tensile_strength": 2, "motion.duration": 0.3})
    found = time_history(case, law=law, observers={"least": lambda step: principal(step)[1].min()})
    assert found.responses["own"].observed["least"].min() == pytest.approx(-2)


def test_shaken_rock_stays_within_its_criterion_and_reaches_it(slope):
    rock = {"ucs": 600, "gsi": 20, "mi": 5}
    mb, s, a = 5 * np.exp(-80 / 28), np.exp(-80 / 9), 0.5 + (np.exp(-20 / 15) - np.exp(-20 / 3)) / 6

    def overshoot(step):
        major, minor = principal(step)
        allowed = 600 * np.maximum(mb * minor / 600 + s, 0) ** a
        return np.max((major - minor) / np.maximum(allowed, 1e-9) * (minor > 3))

    case = slope({"materials.soil": STIFF | {"hoek_brown": rock}, "motion.pga": 0.4} | OPEN)
    found = time_history(case, observers={"ratio": overshoot})
    response = found.responses["mohr-coulomb"]
    ratio = response.observed["ratio"]
    assert np.median(ratio[ratio > 0.99]) == pytest.approx(1, abs=0.005)
    assert ratio.max() < 1.05  # the tangent lags by a step
    assert found.static.fs == pytest.approx(found.static.spencer, rel=0.05)
    assert response.fs_min == pytest.approx(1, abs=0.03)


def test_a_straight_envelope_shakes_as_mohr_coulomb_does(slope):
    plain = {"cohesion": 8, "friction_coefficient": 0.5}
    first, second = (
        time_history(slope({"materials.soil": STIFF | keys} | OPEN | CIRCLE)).responses["mohr-coulomb"]
        for keys in (plain, {"envelope": [[0, 8], [100, 58]]})
    )
    assert second.fs == pytest.approx(first.fs, rel=1e-3)
    assert second.largest_displacement == pytest.approx(first.largest_displacement, rel=1e-3)


def test_softening_lies_between_peak_and_residual_and_lowers_fs_for_good(slope):
    base = {"motion.pga": 0.45, "motion.duration": 6, "dynamics.models": ["mohr-coulomb"]} | CIRCLE
    weak = {"materials.soil.cohesion": 6, "materials.soil.friction_angle": 22}
    cases = [slope(base | each) for each in ({}, {"materials.soil.residual": RESIDUAL}, weak)]
    results = [time_history(case) for case in cases]
    peak, softened, residual = (each.responses["mohr-coulomb"] for each in results)
    assert 1.3 * peak.largest_displacement < softened.largest_displacement < residual.largest_displacement
    assert softened.fs[0] == pytest.approx(peak.fs[0], rel=0.01)
    assert softened.resisting[-99:].mean() == pytest.approx(residual.resisting[-99:].mean(), rel=0.02)
    assert softened.resisting[-99:].mean() < 0.9 * peak.resisting[-99:].mean()
    reduced = [strength_reduction(case.updated({"surface": {}})) for case in cases]
    assert reduced[2].fs < reduced[1].fs < reduced[0].fs
    for found in (results, reduced):
        assert [any("depend on the mesh" in note for note in each.warnings) for each in found] == [
            False,
            True,
            False,
        ]


def test_a_level_layer_has_its_saturated_weight_and_total_stress_where_it_is_undrained(layer):
    wet = {"water.table": [[0, 12], [10, 12]], "materials.soil.saturated_unit_weight": 23, "mesh.size": 1.0}
    still = fem_slope.Shaking(0.01, np.zeros(3), np.zeros(3))
    for drainage, water in (("drained", 9.81), ("undrained", 0)):
        case = layer(wet | {"materials.soil.drainage": drainage})
        seen = time_history(case, shaking=still, observers={"y": lambda s: [s.points[:, 1], -s.stress[:, 1]]})
        y, stress = seen.responses["elastic"].observed["y"][0]
        assert stress == pytest.approx(20 * (20 - y) + (3 - water) * np.maximum(12 - y, 0), abs=1.5)


def test_a_saturated_layer_vibrates_with_its_saturated_mass(layer):
    wet = {
        "water.table": [[0, 20], [10, 20]],
        "materials.soil.saturated_unit_weight": 25,
        "dynamics.sides": "free-field",
    }
    found = time_history(layer(wet), shaking=fem_slope.Shaking(0.01, np.zeros(3), np.zeros(3)))
    assert found.frequencies[0] == pytest.approx(np.sqrt(50_000 / 2.6 * 9.81 / 25) / 80, rel=2e-3)


def test_a_batch_gives_each_sample_the_answer_that_it_has_alone(slope):
    curve = {"power_curve": {"a": {"mean": 2.2, "cov": 0.15}, "b": 0.75}, "tensile_strength": 0}
    soil = STIFF | curve | {"residual": RESIDUAL | {"cohesion": {"mean": 6, "cov": 0.1}}}
    case = slope(
        {"materials.soil": soil | {"random_field": {"horizontal": 20, "vertical": 3}}, "mesh.size": 3} | OPEN
    )
    solver, shaking = SampleSolver(case, triangulate(case, 3)), build_shaking(case.motion)
    soils = solver.inputs.draw(
        np.random.default_rng(0).standard_normal((3, solver.inputs.variables.size))
    ).properties
    together = [each.largest for each in solver.solve(soils, shaking)]
    alone = [solver.solve(soils.rows(slice(row, row + 1)), shaking)[0].largest for row in range(3)]
    assert together == pytest.approx(alone, rel=1e-4)
    assert np.ptp(together) > 0.05 * np.mean(together)


def test_beside_a_concrete_wall_it_is_the_soil_that_is_said_to_crack(slope):
    wall = [[14, -1], [16, -1], [16, 4], [14, 4]]
    soil = [[0, -8], [40, -8], [40, 4], [16, 4], [16, -1], [14, -1], [14, 0], [0, 0]]
    case = slope(
        {
            "materials.soil": STIFF | {"cohesion": 10, "friction_angle": 25, "youngs_modulus": 6e4},
            "materials.wall": STIFF | {"cohesion": 5000, "friction_angle": 45, "youngs_modulus": 3e7},
            "regions": [{"material": "wall", "polygon": wall}, {"material": "soil", "polygon": soil}],
            "materials.wall.poissons_ratio": 0.2,
            "mesh.size": None,
            "monitors": {},
            "motion.duration": 0.1,
        }
    )
    (note,) = (each for each in time_history(case).warnings if "kPa of tension" in each)
    assert note.startswith("soil is left")
