import csv
import math
from pathlib import Path

import numpy as np
import pytest

from fem_slope import Case, InputError, limit_equilibrium
from fem_slope.ground.cyclic import overburden_factor, resistance
from fem_slope.ground.points import sites_at
from fem_slope.ground.properties import mean_properties
from fem_slope.ground.strength.asking import lines_at, under_shaking

with (Path(__file__).parents[1] / "data" / "liquefaction.csv").open() as file:
    ROWS = list(csv.DictReader(file))
RULES = {
    "ratio_ib2008_void_redistribution": None,
    "ratio_ib2008_none": "idriss-boulanger-no-voids",
    "ratio_olson_stark": "olson-stark",
    "sr_kramer_wang_100kPa": "kramer-wang",
}


def sand(**keys):
    """Level ground with its table 2 m down. At y = 0 the vertical effective stress is 100 kPa."""
    soil = {"unit_weight": 20, "cohesion": 0, "friction_angle": 35} | keys
    regions = [{"material": "sand", "polygon": [[0, -1], [9, -1], [9, 8], [0, 8]]}]
    return Case(
        materials={"sand": soil}, regions=regions, water={"table": [[0, 6], [9, 6]], "unit_weight": 10}
    )


def line(case, excess=0.0, y=0.0, shaken=True):
    sites = sites_at(case, np.array([[4.0, y]]), np.zeros(1, int))
    sites = under_shaking(sites) if shaken else sites
    sites["excess"] = excess
    return [float(each[0, 0]) for each in lines_at(mean_properties(case).as_batch(), sites)]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["test"] + row["resistance"])
def test_the_check_values(row):
    given = {"n1_60cs" if row["test"] == "spt" else "qc1ncs": float(row["resistance"])}
    crr, b, c_sigma = resistance(sand(liquefaction=given).materials["sand"].mean)
    ours = {"crr_15": crr, "b": b, "crr_7.5": crr * (15 / float(row["n_7.5"])) ** b}
    ours |= {f"k_sigma_{stress}kPa": overburden_factor(c_sigma, stress) for stress in (50, 300)}
    ours["cycles_at_csr_0.2_100kPa"] = 15 * (crr / 0.2) ** (1 / b)
    for column, rule in RULES.items():
        if row[column]:
            strength, friction = line(sand(liquefaction=given | {"residual_rule": rule}), 1.0)
            ours[column] = strength / (100 if column.startswith("ratio") else 1) + friction
    assert ours == pytest.approx({column: float(row[column]) for column in ours}, rel=0.01)


def test_a_laboratory_curve_is_fitted_by_a_power_law():
    curve = [[cycles, 0.2 * (15 / cycles) ** 0.3] for cycles in (40, 3, 10)]
    case = sand(liquefaction={"curve": curve, "residual_ratio": 0.1})
    assert resistance(case.materials["sand"].mean) == pytest.approx((0.2, 0.3, 0))


def test_the_strength_falls_with_ru_and_stops_at_the_liquefied_one():
    case, tangent = (
        sand(cohesion=4, liquefaction={"n1_60cs": 14, "residual_ratio": 0.12}),
        math.tan(math.radians(35)),
    )
    assert line(case) == pytest.approx([4, tangent])
    assert line(case, 0.5) == pytest.approx([2, tangent / 2])
    assert line(case, 0.95) == pytest.approx([12 - 5 * tangent, 0.05 * tangent])
    assert line(case, 1.0) == pytest.approx([12, 0])


def test_a_seismic_strength_holds_only_below_the_water_and_once_shaken():
    case, drained = sand(seismic_strength={"undrained_ratio": 0.3}), [0, math.tan(math.radians(35))]
    assert line(case) == pytest.approx([30, 0])
    assert line(case, y=7.0) == line(case, shaken=False) == pytest.approx(drained)
    assert line(sand(seismic_strength={"cohesion": 9, "friction_angle": 45})) == pytest.approx([9, 1])


def test_the_slices_take_it_under_a_coefficient_and_for_the_yield_coefficient(facing):
    soil = {"materials.fill.undrained_envelope": None, "drawdown": None, "water.table": [[0, 40], [122, 40]]}
    case = facing("drawdown-usace", soil | {"materials.fill.seismic_strength": {"undrained_ratio": 0.4}})
    undrained = case.updated({"materials.fill": {"unit_weight": 21.20681, "undrained_ratio": 0.4}})
    drained = case.updated({"materials.fill.seismic_strength": None})
    found, by_hand = (limit_equilibrium(each, yield_coefficient=True) for each in (case, undrained))
    assert found.fs == pytest.approx(limit_equilibrium(drained).fs)
    assert found.ky == pytest.approx(by_hand.ky, rel=1e-6)
    assert not found.unused_keys
    assert limit_equilibrium(case.updated({"pseudo_static.kh": found.ky})).fs == pytest.approx(1)
    after = limit_equilibrium(case.updated({"pseudo_static.kh": 0.1}), after_shaking=True)
    assert (after.fs, after.flow_failure) == (pytest.approx(by_hand.fs), False)
    assert after.warnings[0] == "pseudo_static.kh plays no part after the shaking."


def test_a_strength_for_soil_that_is_all_dry_is_pointed_out(slope):
    case = slope({"materials.soil.liquefaction": {"n1_60cs": 10}})
    assert "None of materials.soil is below the water" in limit_equilibrium(case, "bishop").warnings[0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"liquefaction": {}}, "give one of n1_60cs, qc1ncs and curve"),
        ({"liquefaction": {"n1_60cs": 90}}, "n1_60cs = 90 must be at least 0 and at most 60"),
        ({"liquefaction": {"curve": [[3, 0.3], [30, 0.2]]}}, "add residual_ratio"),
        ({"liquefaction": {"curve": [[0.3, 3], [0.2, 30]], "residual_ratio": 0.1}}, "in that order"),
        ({"liquefaction": {"curve": [[3, 0.2], [30, 0.3]], "residual_ratio": 0.1}}, "must fall"),
        ({"liquefaction": {"qc1ncs": 90, "residual_rule": "kramer-wang"}}, "needs n1_60cs"),
        ({"liquefaction": {"n1_60cs": 14, "residual_rule": "olson-stark"}}, "end at 12 blows"),
        ({"seismic_strength": {"cohesion": 10}}, "give undrained_ratio, or both"),
        ({"seismic_strength": {"undrained_ratio": 0.3, "friction_angle": 9}}, "remove friction_angle"),
    ],
)
def test_bad_keys_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        sand(**keys)
