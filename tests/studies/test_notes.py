import numpy as np
import pytest

from fem_slope import study, time_history
from fem_slope.studies.notes import kind_of, once_each

ONE = {"materials.soil.cohesion": 9, "materials.soil.friction_angle": 24, "study.frozen_stress": False}


def said(result):
    return " ".join(result.warnings)


def test_warnings_that_differ_in_their_figures_are_given_once():
    pairs = [("a", "Rings at 2.1 Hz."), ("a", "Same."), ("b", "Same."), ("b", "Rings at 13 Hz.")]
    pairs += [("b", "materials.clay1 is soft."), ("b", "materials.clay2 is soft.")]
    assert once_each(pairs, 2) == [
        "a and 1 more: Rings at 2.1 Hz.",
        "Same.",
        "b: materials.clay1 is soft.",
        "b: materials.clay2 is soft.",
    ]


@pytest.mark.parametrize("frozen", [True, False])
@pytest.mark.one_way
def test_a_study_gives_each_warning_of_a_run_once(facing, tmp_path, frozen):
    case = facing("study-narrow", {"study.frozen_stress": frozen, "motion.duration": 3})
    given, expected = study(case, tmp_path, workers=1).warnings, time_history(case).warnings
    assert "reaches a side" in " ".join(expected)
    assert set(expected) <= set(given)
    assert len(set(map(kind_of, given))) == len(given)


def test_so_does_a_sweep_though_only_some_of_its_runs_give_it(bank, tmp_path):
    sweep = {"analysis": "run", "vary": {"motion.pga": [0.01, 0.6, 0.7]}}
    (ringing,) = (
        note
        for note in study(bank.updated({"study": sweep}), tmp_path, workers=1).warnings
        if "rings" in note
    )
    assert ringing.startswith("Run 2 and 1 more: ")


def test_samples_that_damping_holds_back_are_pointed_out_though_the_mean_slope_stands_fast(drawn, tmp_path):
    seam = {"materials.seam.cohesion": {"mean": 22, "cov": 1.0, "distribution": "lognormal"}}
    case = drawn("block-on-seam", seam | {"study": {"samples": 16}})
    assert "holding back" not in said(time_history(case))
    assert "holding back" in said(study(case, tmp_path, workers=1))


def test_of_motions_that_all_pass_the_limit_the_worst_moves_the_slope_farthest(
    bank, facing, findings, tmp_path
):
    case = facing.turn(bank.updated(ONE | {"study.pga": [0.5, 0.9, 0.7], "study.limits": [0.001]}))
    result = study(case, tmp_path, workers=1)
    assert [each.exceedance(0.001).probability for each in result.scenarios] == [1, 1, 1]
    assert "at 0.9 g, the worst of 3" in findings(result)[0]


@pytest.mark.one_way
def test_a_suite_of_real_records(facing, motions, findings, tmp_path):
    names = (
        "Northridge_1994_PAC-175.csv",
        "Loma_Prieta_1989_HSP-000.csv",
        "Imperial_Valley_1979_BCR-230.csv",
    )
    suite = {"study.records": [str(motions / name) for name in names]}
    result = study(facing("suite", suite), tmp_path / "suite", workers=1)
    assert findings(result)[0].startswith("Under Loma_Prieta")
    assert findings(result)[1] == "The slope moves 0.323 m."
    late = {"study.records": [str(motions / names[1])], "study.limits": [0.07], "motion.pga": 0.3}
    cut, whole = (
        study(facing("suite", late | {"motion.duration": seconds}), tmp_path / str(seconds), workers=1)
        for seconds in (8, None)
    )
    assert [each.scenarios[0].exceedance(0.07).probability for each in (cut, whole)] == [0, 1]
    assert "cuts off" in said(cut)
    assert "cuts off" not in said(whole)


def test_a_cut_record_is_pointed_out_even_where_nothing_moves(bank, tmp_path):
    assert "cuts off" in said(study(bank.updated(ONE | {"motion.pga": 0.01}), tmp_path, workers=1))


def test_a_fragility_curve_never_falls_below_the_share_that_cannot_stand(bank, tmp_path):
    weak = {"materials.soil.cohesion": {"mean": 5, "cov": 0.5}, "study.frozen_stress": False}
    levels = {"study.pga": [0.02, 0.2, 0.4, 0.8], "study.limits": [0.1], "study.samples": 24}
    result = study(bank.updated(weak | levels), tmp_path, workers=1)
    fallen, (curve,) = 1 - np.mean(result.scenarios[0].stands), result.fragilities
    assert fallen > 0.1
    assert curve.fit.probability.min() == pytest.approx(fallen, abs=0.02)
    assert curve.fit.low.min() > 0
