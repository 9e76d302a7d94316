"""Subset simulation, motions of their own and annual rates, on re-solved samples."""

import csv

import numpy as np
import pytest

from fem_slope import InputError, Shaking, fit_fragility, load_result, save_result, study
from fem_slope.ground.variability import sample_variability
from fem_slope.mesh.triangulation import triangulate
from fem_slope.motion.shaking import Earthquake, shaking_of
from fem_slope.studies.execution.store import Store
from fem_slope.studies.samples.solver import SampleSolver

SYNTHETIC = {
    "spectrum": {"code": "eurocode-8", "type": 1, "ground": "B", "ag": 0.5},
    "motion": {"horizontal": "synthetic", "strong_phase": 2, "trim": [2.0, 2.6]},
}
# So brief and coarse that a sample takes a few thousandths of a second.
FIRM = {
    "materials.soil.cohesion": {"mean": 16, "cov": 0.3, "distribution": "lognormal"},
    "materials.soil.friction_angle.cov": 0.1,
    "mesh.size": 6.0,
    "motion.trim": [2.0, 2.6],
    "study": {"frozen_stress": False, "monitor": "crest"},
}
SUBSET = {"study.sampling": "subset", "study.samples": 80, "study.limits": [0.02, 0.1]}


@pytest.fixture(scope="module")
def firm(bank):
    return bank.updated(FIRM)


@pytest.fixture(scope="module")
def chained(firm, tmp_path_factory):
    case = firm.updated(
        SYNTHETIC | SUBSET | {"materials.soil.random_field": {"horizontal": 40, "vertical": 10}}
    )
    return study(case, tmp_path_factory.mktemp("chained"), workers=1)


def test_subset_simulation_agrees_with_plain_sampling(firm):
    (plain,) = study(firm.updated({"study.samples": 256}), workers=1).scenarios
    limit = float(np.quantile(plain.displacement, 0.97))
    (chains,) = study(
        firm.updated(SUBSET | {"study.samples": 160, "study.limits": [limit]}), workers=1
    ).scenarios
    assert len(chains.levels.solution) == 2
    assert chains.exceedance(limit).interval[0] < 0.03 < chains.exceedance(limit).interval[1]
    assert chains.exceedance(limit).probability == pytest.approx(0.03, rel=0.5)
    assert chains.median_displacement == pytest.approx(plain.median_displacement, rel=0.1)
    assert list(chains.shifts[0])[0] == "soil.cohesion"
    assert chains.shifts[0]["soil.cohesion"] < -1


def test_samples_that_never_yield_are_still_put_in_order(firm):
    case = firm.updated({"materials.soil.cohesion.mean": 150, "motion.pga": 0.05})
    solver = SampleSolver(case, triangulate(case, 6.0), ranks=True)
    soils = solver.inputs.draw(np.column_stack([np.linspace(-1, 2, 8), np.zeros(8)])).properties
    found = solver.solve(soils, shaking_of(case))
    assert np.ptp([each.largest for each in found]) < 1e-12
    assert (np.diff([each.severity for each in found], axis=0) < 0).all()


def test_a_study_that_is_stopped_in_mid_level_resumes_to_the_same_answer(chained, tmp_path, monkeypatch):
    keep, calls = Store.keep, []

    def interrupted(store, finished, advance):
        keep(store, finished, advance)
        calls.append(1)
        if len(calls) == 4:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Store, "keep", interrupted)
        study(chained.case, tmp_path, workers=1)
    stored = sorted((tmp_path / "runs").glob("*-*.json"))
    assert len(stored) == 80 + 3 * 8 < chained.runs
    for path in stored[::29]:  # as if their batches had been cut short
        path.unlink()
    resumed = study(chained.case, tmp_path, workers=1)
    assert resumed.computed == chained.runs - len(stored) + len(stored[::29])
    assert resumed.summary() | {"computed": 0} == chained.summary() | {"computed": 0}
    assert study(chained.case.updated({"study.limits": [0.001]}), tmp_path, workers=1).computed == 0


def test_two_workers_give_the_same_answer(chained):
    (ours,), (theirs,) = chained.scenarios, study(chained.case, workers=2).scenarios
    assert np.array_equal(ours.displacement, theirs.displacement)
    assert ours.exceedance(0.1) == theirs.exceedance(0.1)


@pytest.mark.thorough
def test_so_does_a_cluster(chained, cluster):
    assert study(chained.case, scheduler=cluster.address).summary() == chained.summary()


def test_the_weights_in_the_table_give_the_probability(chained, tmp_path):
    save_result(chained, tmp_path)
    rows = list(csv.DictReader((tmp_path / "samples.csv").read_text().splitlines()))
    share = sum(float(row["weight"]) for row in rows if float(row["displacement"] or "inf") > 0.1)
    assert load_result(tmp_path).scenarios[0].exceedance(0.1).probability == pytest.approx(share)
    assert 0 < share < 0.1


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {
            "water.table": [[0, 6], [36, 6]],
            "dynamics": {"pore_water": "undrained", "base": "compliant", "sides": "free-field"},
        },
    ],
    ids=["dry", "under a pond, with open boundaries"],
)
def test_in_a_batch_each_sample_has_its_own_motion(firm, changes):
    case = firm.updated(
        SYNTHETIC | changes | {"motion.vertical": "el-centro-up", "motion.vertical_ratio": 0.5}
    )
    source, generator = Earthquake.of(case), np.random.default_rng(0)
    own = [source.shaking(generator.standard_normal(source.size)) for _ in range(3)]
    solver = SampleSolver(case, triangulate(case, 6.0))
    soils = sample_variability(case).draw(0.3 * generator.standard_normal((3, 2))).properties
    still = Shaking(own[0].dt, 0 * own[0].horizontal, 0 * own[0].vertical)
    for number, together in enumerate(solver.solve(soils, still, own)):
        (alone,) = solver.solve(soils.rows(slice(number, number + 1)), own[number])
        assert together.monitors == pytest.approx(alone.monitors, abs=1e-3 * abs(alone.monitors).max())


def test_drawn_motions_make_a_certain_soil_uncertain(firm):
    case = firm.updated(SYNTHETIC | {"materials.soil.cohesion": 12, "materials.soil.friction_angle": 24})
    few, more = (study(case.updated({"study.samples": count}), workers=1) for count in (3, 8))
    assert len(set(more.scenarios[0].displacement)) == 8
    assert more.scenarios[0].displacement[:3] == pytest.approx(few.scenarios[0].displacement, rel=1e-9)
    shared = study(case.updated({"study.own_motions": False}), workers=1)
    assert shared.samples == 1
    assert ["No strength is random" in " ".join(each.warnings) for each in (more, shared)] == [False, True]


def test_the_annual_rate_is_that_of_the_slopes_that_stand(firm, findings, tmp_path):
    weak = {"materials.soil.cohesion": {"mean": 6, "cov": 0.6}, "study.samples": 32, "study.limits": [0.03]}
    case = firm.updated(weak | {"hazard.curve": [[0.15, 1e-3 / 0.15**2], [0.8, 1e-3 / 0.8**2]]})
    result = study(case, tmp_path, workers=1)
    summary, ((curve,), (rate,)) = result.summary(), (result.fragilities, result.hazard)
    assert [each.pga for each in result.scenarios] == [0.1, 0.16, 0.25, 0.4, 0.63, 1.0]
    assert summary["scenarios"][0]["gravity_failure"]["count"] > 1
    closed_form = 1e-3 / curve.fit.median**2 * np.exp(2 * curve.fit.dispersion**2)
    assert summary["hazard"][0]["annual_rate"] == pytest.approx(closed_form, rel=0.02)
    standing = [[each.displacement[each.stands] > 0.03 for each in result.scenarios]]
    assert fit_fragility([each.pga for each in result.scenarios], standing).median == curve.fit.median
    assert "no annual event" in findings(result)[1]
    other = study(
        case.updated({"hazard.curve": [[0.15, 2e-3 / 0.15**2], [0.8, 2e-3 / 0.8**2]]}), tmp_path, workers=1
    )
    assert (other.computed, other.hazard[0].annual_rate) == (0, pytest.approx(2 * rate.annual_rate))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"hazard.curve": [[0.1, 1e-2], [1, 1e-5]], "study.pga": [0.3]}, "several peaks"),
        (SYNTHETIC | {"motion.match_periods": [0.1, 1], "study.pga": [0.1, 0.3]}, "keep one"),
        (SUBSET | {"study.samples": 20}, "study.samples = 20"),
        (
            SUBSET | {"materials.soil.cohesion": 9, "materials.soil.friction_angle": 24},
            "needs something random",
        ),
    ],
)
def test_a_study_that_cannot_be_done_is_refused(firm, changes, message):
    with pytest.raises(InputError, match=message):
        study(firm.updated(changes), workers=1)


def test_a_mixed_suite_warns_of_drawn_motions_that_are_cut_short_but_not_of_their_keys(firm):
    cut = {"motion.trim": [1.5, 4.0], "motion.duration": 1.0, "motion.seed": 1, "motion.pga": 0.2}
    suite = {"study.records": ["synthetic", "el-centro-180"], "study.samples": 2}
    case = firm.updated(SYNTHETIC | cut)
    case = next(
        each for seed in range(20) if not shaking_of(each := case.updated({"motion.seed": seed})).warnings
    )
    said = " ".join(study(case.updated(suite), workers=1).warnings)
    assert "synthetic: motion.duration ends before the horizontal peak" in said
    assert "no effect" not in said
