import csv
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from fem_slope import motion_measures, sliding_block
from fem_slope.ground.spots import sliding_period
from fem_slope.lem.empirical import MODELS, Inputs, predict
from fem_slope.motion.measures import response_spectrum

ROWS = list(
    csv.DictReader((Path(__file__).parents[1] / "data" / "displacement-models.csv").read_text().splitlines())
)
RECORD = {"horizontal": "el-centro-180", "magnitude": 6.9}


def by_name(result):
    return {each.model: each for each in result.empirical.models}


def test_the_worked_values():
    assert {row["model"] for row in ROWS} == set(MODELS)
    for row in ROWS:
        given = {key: float(value or 0) for key, value in row.items() if key != "model"}
        measures = (given[key] for key in ("ky", "ts_s", "pga_g", "pgv_cm_s", "arias_m_s", "magnitude"))
        found = predict(MODELS[row["model"]], Inputs(*measures, lambda _, sa=given["sa_g"]: sa))
        tail = (1 - found.p_zero) * stats.norm.sf(math.log(15), found.log_median, found.deviation)
        expected = [given[key] for key in ("median_cm", "sigma_ln", "p_zero", "p_over_15cm")]
        assert [math.exp(found.log_median), found.deviation, found.p_zero, tail] == pytest.approx(
            expected, rel=0.002
        ), row


def test_the_models_get_the_measures_of_the_record_in_their_own_units():
    (own,) = motion_measures("el-centro-180").components
    found = by_name(sliding_block(ky=0.08, shaking=RECORD, period=0.4))
    given = Inputs(
        0.08,
        0.4,
        own.record.pga,
        100 * own.pgv,
        own.arias,
        6.9,
        lambda at: response_spectrum(own.record.acceleration, own.record.dt, [at])[0],
    )
    for name, model in MODELS.items():
        expected = predict(model, given)
        assert 100 * found[name].median == pytest.approx(math.exp(expected.log_median), rel=0.02)
        tails = (1 - expected.p_zero) * stats.lognorm.sf(
            found[name].interval, expected.deviation, scale=found[name].median
        )
        assert tails == pytest.approx([0.841, 0.159], abs=0.002)


def test_the_range_brackets_our_block_and_leaves_out_models_outside_their_data(findings):
    result = sliding_block(ky=0.1, shaking=RECORD)
    assert result.empirical.range[0] < result.displacement < result.empirical.range[1]
    weak = sliding_block(ky=0.03, shaking=RECORD)
    assert by_name(weak)["jibson-2007-eq9"].note == "ky = 0.03 is below 0.05"
    assert weak.empirical.range == tuple(sorted(each.median for each in weak.empirical.models[:2]))
    great = sliding_block(ky=0.1, shaking=RECORD | {"magnitude": 9})
    assert "outside its data" in findings(great)[-1]


def test_with_no_magnitude_or_no_slide(cli):
    summary = cli("block", "el-centro-180", "--ky", 0.1, "--json").json["empirical"]
    assert {each["model"] for each in summary["models"]} == {
        name for name, each in MODELS.items() if not each.needs_magnitude
    }
    strong = cli("block", "el-centro-180", "--ky", 0.38, "--magnitude", 7, "--period", 0.4, "--json").json[
        "empirical"
    ]
    assert [each["median"] > 0 for each in strong["models"]] == [True] * 2 + [False] * 6
    assert sliding_block(ky=0.1, shaking=RECORD | {"pga": 0}).empirical is None


def test_the_period_of_a_slab_and_of_a_wedge(layer):
    case = layer({"materials.soil.youngs_modulus": None, "materials.soil.shear_wave_velocity": 200})
    assert sliding_period(case, np.array([[0, 12], [10, 12]])) == pytest.approx(4 * 8 / 200)
    assert sliding_period(case, np.array([[0, 20], [10, 12]])) == pytest.approx(8 / 3 * 8 / 200, rel=0.002)
    assert (
        sliding_period(layer({"materials.soil.youngs_modulus": None}), np.array([[0, 12], [10, 12]])) is None
    )


def test_a_run_has_them_for_its_own_block(shaken):
    summary = shaken.summary()["empirical"]
    assert summary["ky"] == shaken.block.ky
    assert summary["period"] == pytest.approx(4 * 3.5 / 97, rel=0.5)
    assert (summary["low"], summary["high"], shaken.block.rigid) == (0, 0, 0)  # ky is above the peak
