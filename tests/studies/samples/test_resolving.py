import csv
import pickle

import meshio
import numpy as np
import pytest
from scipy import stats

from fem_slope.analyses.time_history.job import time_history
from fem_slope.mesh.triangulation import triangulate
from fem_slope.report.files.folder import load_result
from fem_slope.studies.entry import study
from fem_slope.studies.execution.jobs import perform
from fem_slope.studies.execution.workers import Execution
from fem_slope.studies.samples.solver import SampleSolver
from fem_slope.support.errors import InputError


def resolved(case, folder=None, **keys):
    return study(case.updated({"study": {"frozen_stress": False, **keys}}), folder, workers=1)


@pytest.fixture(scope="module")
def sampled(bank):
    return resolved(bank, samples=40)


def test_with_no_variance_a_sample_reproduces_run(bank):
    case = bank.updated({"materials.soil.cohesion.cov": 0, "materials.soil.friction_angle.cov": 0})
    result = resolved(case, samples=2, monitor="crest", frozen_stress=True)
    run = time_history(case).summary()["responses"]["mohr-coulomb"]
    final = [run["monitors"]["crest"][key] for key in ("final_ux", "final_uy")]
    (scenario,) = result.scenarios
    assert np.hypot(*final) > 0.01
    assert scenario.monitors["crest"] == pytest.approx(np.array([final, final]), rel=2e-3)
    assert scenario.frozen_stress["mohr-coulomb"]["p_so"] == run["p_so"]
    assert scenario.exceedance(0.99 * np.hypot(*final)).interval == (1, 1)
    assert scenario.exceedance(1.01 * np.hypot(*final)).interval == (0, 0)


def test_a_sample_in_a_batch_matches_the_same_sample_alone(bank, sampled):
    for sample in np.flatnonzero(sampled.scenarios[0].stands)[[0, 5, 11]]:
        alone = bank.updated(
            {f"materials.{name}": max(0.0, drawn[sample]) for name, drawn in sampled.strengths.items()}
        )
        expected = resolved(alone).scenarios[0].displacement[0]
        assert sampled.scenarios[0].displacement[sample] == pytest.approx(expected, rel=2e-3)


def test_weak_samples_move_more_and_those_that_fall_are_failures_not_faults(sampled):
    (scenario,) = sampled.scenarios
    strength = sampled.strengths["soil.cohesion"] / 9 + 2 * sampled.strengths["soil.friction_angle"] / 24
    assert stats.spearmanr(strength, scenario.displacement)[0] < -0.9
    assert scenario.exceedance(1e6).count == scenario.gravity_failure.count > 0
    assert sampled.failed == 0


def test_a_very_long_correlation_length_gives_the_random_variable_answer(bank, sampled):
    def moved(length):
        field = {"materials.soil.random_field": {"horizontal": length, "vertical": length}}
        return resolved(bank.updated(field), samples=16).scenarios[0].displacement

    plain = sampled.scenarios[0].displacement[:16]
    assert moved(1e11) == pytest.approx(plain, rel=5e-3)
    assert np.std(np.log(moved(1).clip(max=10))) < 0.6 * np.std(np.log(plain.clip(max=10)))


def test_more_samples_and_other_limits_reuse_what_is_stored(bank, sampled, tmp_path):
    assert resolved(bank, tmp_path, samples=5).computed == 5
    more = resolved(bank, tmp_path, samples=12, limits=[0.02])
    assert (more.runs, more.computed) == (12, 7)
    assert more.scenarios[0].displacement == pytest.approx(sampled.scenarios[0].displacement[:12], rel=1e-9)
    for key, value in {
        "materials.soil.cohesion.mean": 10,
        "motion.pga": 0.3,
        "motion.horizontal": "el-centro-270",
        "reliability.seed": 1,
        "mesh.size": 3.4,
    }.items():
        with pytest.raises(InputError, match="has changed"):
            resolved(bank.updated({key: value}), tmp_path, samples=12)
    with pytest.raises(InputError, match="sampling has changed"):
        resolved(bank, tmp_path, samples=12, sampling="latin-hypercube")


def test_an_edited_record_is_refused(bank, tmp_path):
    record = tmp_path / "record.txt"
    records = [{"file": str(record), "units": "g", "dt": 0.02}]
    np.savetxt(record, np.sin(np.arange(200) / 4))
    resolved(bank, tmp_path, samples=1, records=records)
    np.savetxt(record, np.sin(np.arange(200) / 5))
    with pytest.raises(InputError, match="record.txt has changed"):
        resolved(bank, tmp_path, samples=1, records=records)


def test_workers_need_none_of_the_clients_files(bank, tmp_path, monkeypatch):
    mesh, record = tmp_path / "bank.msh", tmp_path / "record.txt"
    points, triangles, _ = triangulate(bank, 3.5)
    tags = [np.ones(len(triangles), int)]
    cells = {"cell_data": {"gmsh:physical": tags, "gmsh:geometrical": tags}, "field_data": {"soil": [1, 2]}}
    meshio.Mesh(points, [("triangle", triangles)], **cells).write(mesh, "gmsh22", binary=False)
    np.savetxt(record, np.sin(np.arange(200) / 4))

    def far_away(execution, jobs, runs):
        parcels = [pickle.dumps(job) for job in jobs]
        mesh.unlink()
        record.unlink()
        yield from ((job, perform(job)) for job in map(pickle.loads, parcels))

    monkeypatch.setattr(Execution, "run", far_away)
    case = bank.updated({"regions": None, "mesh": {"file": str(mesh)}})
    result = resolved(
        case, samples=3, records=[{"file": str(record), "units": "g", "dt": 0.02}], frozen_stress=True
    )
    assert result.failed == 0
    assert result.scenarios[0].frozen_stress


def test_a_solver_fault_is_counted_apart_and_spares_its_batch(bank, sampled, monkeypatch):
    solve, unlucky = SampleSolver.solve, sampled.strengths["soil.cohesion"][:8].max()

    def fragile(solver, soils, *others):
        if (soils.strength == unlucky).any():
            raise FloatingPointError("overflow")
        return solve(solver, soils, *others)

    monkeypatch.setattr(SampleSolver, "solve", fragile)
    result = resolved(bank, samples=8)
    (scenario,) = result.scenarios
    assert result.failed == 1
    assert scenario.exceedance(1e6).count == scenario.gravity_failure.count + 1
    assert "FloatingPointError: overflow" in scenario.messages.values()


def test_a_suite_gives_fragility_curves_and_a_report(cli, bank_file, tmp_path):
    table = (
        "study={samples=8, limits=[0.03, 50], pga=[0.17, 0.22, 0.6], frozen_stress=false, "
        'records=["el-centro-270", {horizontal="el-centro-180", vertical="el-centro-up", name="=north"}]}'
    )
    summary = cli("study", bank_file, "--set", table, "--workers", 1, "--out", "out", "--json").json
    assert (summary["runs"], summary["failed"]) == (48, 0)
    counts = np.reshape([each["exceedance"][0]["count"] for each in summary["scenarios"]], (2, 3))
    assert (np.diff(counts) >= 0).all()
    fits = {(each["limit"], each["record"]): each for each in summary["fragility"]}
    assert 0.1 < fits[0.03, None]["median"] < 0.6
    assert "nothing fails" in fits[50, None]["note"]
    rows = list(
        csv.DictReader((tmp_path / "out" / "samples.csv").read_text(encoding="utf-8-sig").splitlines())
    )
    assert len({(row["record"], row["pga"], row["sample"]) for row in rows}) == len(rows) == 48
    assert rows[-1]["record"] == "'=north"
    assert load_result(tmp_path / "out").scenarios[2].exceedance(0.03).count == counts[0, 2]


def assert_samples_match_run(case, result, model):
    (scenario,) = result.scenarios
    for sample in np.flatnonzero(scenario.stands)[[0, -1]]:
        alone = case.updated({f"materials.{name}": drawn[sample] for name, drawn in result.strengths.items()})
        crest = time_history(alone).responses[model].monitors["crest"]
        assert scenario.monitors["crest"][sample] == pytest.approx([crest.final_ux, crest.final_uy], rel=1e-4)


@pytest.mark.thorough
def test_a_hysteretic_sample_in_a_batch_is_the_sample_alone_and_as_run_gives_it(bank):
    dynamics = {"models": ["hysteretic"], "damping": "constant", "base": "compliant", "sides": "free-field"}
    case = bank.updated({"materials.soil.curves": "darendeli", "dynamics": dynamics})
    assert_samples_match_run(case, resolved(case, samples=8, monitor="crest"), "hysteretic")


def test_each_sample_is_shaken_at_its_own_velocity(bank):
    velocity = {"mean": 150, "cov": 0.3, "distribution": "lognormal"}
    case = bank.updated(
        {"materials.soil.youngs_modulus": None, "materials.soil.shear_wave_velocity": velocity}
    )
    result = resolved(case, samples=4, monitor="crest")
    assert np.ptp(result.strengths["soil.shear_wave_velocity"]) > 40
    assert not any("holds it at its mean" in each for each in result.warnings)
    assert_samples_match_run(case, result, "mohr-coulomb")
