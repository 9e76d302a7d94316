"""Excess pore pressure in a whole run, the slope afterwards, and samples that flow."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fem_slope
from fem_slope import Case, MaterialLaw, Shaking, limit_equilibrium, time_history
from fem_slope.analyses.time_history.after_shaking import as_shaken
from fem_slope.analyses.time_history.doubts import small_flow_doubts
from fem_slope.fem.aftermath import Aftermath
from fem_slope.fem.laws.strength import point_sites
from fem_slope.fem.model import Model
from fem_slope.fem.safety.resolution import Resolution
from fem_slope.ground.properties import mean_properties
from fem_slope.ground.variability import sample_variability
from fem_slope.lem.layout import JANBU
from fem_slope.lem.mechanism import Shape
from fem_slope.mesh.triangulation import triangulate
from fem_slope.studies.samples.solver import SampleSolver

STIFF = {"unit_weight": 20, "youngs_modulus": 100_000, "poissons_ratio": 0.3}
# A bank of clay, which faces left, on loose sand under the water.
BANK = Case(
    materials={
        "clay": STIFF | {"cohesion": 15, "friction_angle": 28},
        "sand": STIFF
        | {"cohesion": 1, "friction_angle": 33, "liquefaction": {"n1_60cs": 8, "residual_ratio": 0.05}},
    },
    regions=[
        {"material": "clay", "polygon": [[0, 3], [60, 3], [60, 12], [38, 12], [22, 5], [0, 5]]},
        {"material": "sand", "polygon": [[0, 0], [60, 0], [60, 3], [0, 3]]},
    ],
    water={"table": [[0, 4], [60, 4]]},
    mesh={"size": 3.0},
    motion={"horizontal": "el-centro-180", "pga": 0.35, "trim": [1.5, 3.0]},
    surface={"search_density": 0.1},
    monitors={"sand": [30, 1.5], "crest": [38, 12]},
)


@pytest.fixture(scope="module")
def flowed():
    return time_history(
        BANK, observers={"stress": lambda step: step.stress[:, [1, 3]], "ru": lambda step: step.ru}
    )


def test_a_slope_that_cannot_stand_afterwards_is_a_result_with_no_distance(flowed, findings, tmp_path):
    summary = flowed.summary()["responses"]["mohr-coulomb"]
    assert summary["after_shaking"]["flow_failure"]
    assert summary["largest_displacement"] == np.inf
    assert summary["monitors"]["crest"]["final_ux"] is None
    assert flowed.block is None
    assert findings(flowed)[0].startswith("This is a flow failure")
    assert "has moved" not in " ".join([*findings(flowed), *flowed.warnings])
    fem_slope.save_result(flowed, tmp_path / "out")
    with (tmp_path / "out" / "history.elastic.csv").open() as file:
        *_, last = csv.DictReader(file)
    assert (float(last["sand_ru"]), float(last["crest_ru"])) == (1, 0)
    assert Path(tmp_path, "out", "figures", "excess.svg").exists()
    assert fem_slope.load_result(tmp_path / "out").responses["mohr-coulomb"].after_shaking.flow_failure


def test_responses_that_disagree_leave_the_verdict_in_doubt(flowed, findings):
    plastic = flowed.responses["mohr-coulomb"]
    stands = replace(plastic, after_shaking=replace(plastic.after_shaking, fs=1.2), largest_displacement=0.1)
    first, second, *_ = findings(replace(flowed, responses={**flowed.responses, "mohr-coulomb": stands}))
    assert first.startswith("The slope stands")
    assert second.startswith("The verdict is in doubt: on the strength that the elastic response leaves")


def test_once_all_has_liquefied_the_fs_is_that_of_the_slices(flowed):
    elastic, by_slices = flowed.responses["elastic"], limit_equilibrium(BANK, after_shaking=True)
    assert elastic.liquefied[-1] > 0.9
    assert elastic.after_shaking.fs == pytest.approx(by_slices.fs, rel=0.03)
    # Weakened soil passes on less shear.
    assert flowed.responses["mohr-coulomb"].liquefied[-1] < elastic.liquefied[-1]


@pytest.mark.parametrize("seed", range(3))
def test_patches_of_liquefaction_are_never_weaker_than_all_of_it(seed):
    case = as_shaken(
        BANK.updated({"materials.clay.liquefaction": {"n1_60cs": 24}, "water.table": [[0, 13], [60, 13]]})
    )
    model, soil, generator = (
        Model.of(case, triangulate(case, 3.0)),
        mean_properties(case),
        np.random.default_rng(seed),
    )
    aftermath, none = Aftermath(case, model, point_sites(case, model)), np.zeros(len(model.points))
    skin = fem_slope.SlipSurface(np.array([[20.0, 5], [22.5, 4.7], [37, 11.2], [38.5, 12]]), "left")
    patchy, whole = (
        Shape.given(case, skin, JANBU, 60, aftermath.strengths(soil, none.repeat(4), none, ru)).solve(soil)[1]
        for ru in (generator.random(len(none)).round(), none + 1)
    )
    strength = patchy["cohesion"] + patchy["friction"] * patchy["vertical"] / patchy["cos"]
    assert (strength >= 0.999 * whole["cohesion"]).all()
    assert (strength > 1.5 * whole["cohesion"]).any()


def test_ru_follows_from_the_stresses_of_the_same_response(flowed):
    observed = flowed.responses["mohr-coulomb"].observed
    partly = np.flatnonzero((observed["ru"][-1] > 0.05) & (observed["ru"][-1] < 0.9))
    assert len(partly) > 3
    for point in partly:
        vertical, shear = observed["stress"][:, point].T
        ratio = (shear - shear[0]) / -vertical[0]
        halves = np.split(ratio, np.flatnonzero(ratio[1:] * ratio[:-1] < 0) + 1)
        resistance = 0.1076 * min(1.1, 1 - np.log(-vertical[0] / 100) / (18.9 - 2.55 * 8**0.5))
        damage = sum((np.abs(each).max() / resistance) ** (1 / 0.1795) for each in halves) / 30
        assert observed["ru"][-1, point] == pytest.approx(
            2 / np.pi * np.arcsin(damage ** (1 / 1.4)), rel=0.01
        )


def test_fs_falls_with_the_strength_and_the_stresses_keep_within_it(flowed):
    plastic, elastic = flowed.responses.values()
    assert flowed.static.fs > 1.8
    assert 0.95 <= plastic.fs[-20:].max() < 1.4
    assert elastic.fs[-20:].min() < 0.7
    assert plastic.energy.imbalance < 0.01


def test_a_given_surface_that_stands_does_not_hide_a_flow_elsewhere():
    changes = {"surface": {"circle": {"x": 26, "y": 22, "radius": 16.5}}, "dynamics.models": ["elastic"]}
    result = time_history(BANK.updated(changes))
    after = result.responses["elastic"].after_shaking
    assert after.fs == pytest.approx(result.static.spencer, rel=0.005)
    assert after.faces["left"] < 1
    assert any("Beyond the limits set by [surface]" in each for each in result.warnings)


def test_a_flow_on_a_surface_too_small_for_the_mesh_is_doubted(flowed):
    resolution, plastic = (
        Resolution.of(Model.of(BANK, flowed.mesh), BANK.section),
        flowed.responses["mohr-coulomb"],
    )
    crumb = fem_slope.SlipSurface(np.array([[21.0, 5], [22.5, 4.5], [24.0, 5.875]]), "left")
    small = replace(plastic, after_shaking=replace(plastic.after_shaking, surface=crumb))
    (doubt,) = small_flow_doubts(resolution, {"large": plastic, "small": small})
    assert "the small response, from x = 21.0 to 24.0" in doubt


def test_a_slope_that_keeps_its_strength_keeps_its_fs(shaken):
    after = shaken.responses["mohr-coulomb"].after_shaking
    assert (after.fs, after.flow_failure) == (shaken.static.spencer, False)


def test_a_seismic_strength_holds_from_the_end_of_gravity_and_moves_nothing_by_itself():
    changes = {
        "materials.sand.liquefaction": None,
        "materials.sand.seismic_strength": {"undrained_ratio": 0.25},
    }
    case = BANK.updated(changes | {"surface": {"circle": {"x": 27, "y": 21, "radius": 20.5}}})
    result = time_history(case, shaking=Shaking(0.01, np.zeros(20), np.zeros(20)))
    response, undrained = result.responses["mohr-coulomb"], limit_equilibrium(case, after_shaking=True).fs
    assert result.static.fs == pytest.approx(result.static.spencer, rel=0.1)
    assert response.fs[1:] == pytest.approx(undrained, rel=0.07)
    assert undrained < 0.7 * result.static.fs
    assert response.after_shaking.fs == pytest.approx(undrained)
    assert response.largest_displacement < 1e-4


def test_a_law_is_told_the_state_at_the_end_of_gravity(slope):
    def remember(stress, soil, state):
        state[0] = -stress.yy

    def update(trial, soil, plastic_strain, state):
        return fem_slope.Stress(trial.xx, trial.yy, trial.zz if state[0] == 0 else state[0], trial.xy)

    case = slope({"mesh.size": 5.0, "motion.duration": 0.05, "dynamics.models": ["mohr-coulomb"]})
    law = MaterialLaw("told", update, 1, after_gravity=remember)
    stress = (
        time_history(case, law=law, observers={"all": lambda step: step.stress})
        .responses["told"]
        .observed["all"]
    )
    assert stress[-1, :, 2] == pytest.approx(-stress[0, :, 1])
    with pytest.raises(fem_slope.InputError, match="give state_size"):
        MaterialLaw("told", update, after_gravity=remember)


SAMPLED = {
    "materials.sand.liquefaction": {"n1_60cs": {"mean": 17, "std": 9}},
    "dynamics": {"pore_water": "undrained", "sides": "free-field", "models": ["mohr-coulomb"]},
    "water.table": [[0, 6], [60, 6]],
}


@pytest.mark.thorough
def test_a_sample_in_a_batch_is_the_run_at_its_own_blow_count():
    case = BANK.updated(SAMPLED)
    solver = SampleSolver(case, triangulate(case, 3.0))
    soils = sample_variability(case).properties(np.array([[3.0], [26.0]])).properties
    alone = time_history(case.updated({"materials.sand.liquefaction.n1_60cs": 26}))
    loose, dense = solver.solve(soils, alone.shaking)
    assert (loose.status, dense.status) == ("flowed", "solved")
    response = alone.responses["mohr-coulomb"]
    assert response.frames.ru.max() > 0.3
    assert dense.largest == pytest.approx(response.largest_displacement, rel=0.01)


def test_in_a_study_a_flow_fails_every_limit(findings, tmp_path):
    study = {"samples": 4, "limits": [0.5, 1_000], "frozen_stress": False}
    result = fem_slope.study(BANK.updated(SAMPLED | {"study": study}), tmp_path, workers=1)
    (scenario,) = result.scenarios
    assert 0 < scenario.flow_failure.count == scenario.exceedance(1_000).count < 4
    assert scenario.gravity_failure.count == 0
    assert any("end in a flow failure" in each for each in findings(result))


@pytest.mark.parametrize("pga", [None, 0.04])
def test_the_lower_san_fernando_dam_flows_upstream_unless_the_shaking_is_weak(motions, pga):
    changes = {"motion.pga": pga, "motion.duration": 8, "dynamics.models": ["mohr-coulomb"]}
    case = fem_slope.load_case(motions.parent / "cases" / "san-fernando-lower-shaken.toml", changes)
    after = (
        time_history(case.updated({"surface.search_density": 0.1})).responses["mohr-coulomb"].after_shaking
    )
    assert after.flow_failure == (after.faces["left"] < 1) == (pga is None)
    assert after.faces["right"] > 1
