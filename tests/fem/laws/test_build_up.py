import csv
from itertools import groupby

import numpy as np
import pytest

from fem_slope import Case
from fem_slope.fem.laws.build_up import BuildUp
from fem_slope.fem.laws.strength import shaken_strength
from fem_slope.fem.solver.elements import PointState
from fem_slope.ground.points import sites_at
from fem_slope.ground.properties import mean_properties


def counted(liquefaction, ratios, vertical=100.0, static_shear=0.0):
    """ru after each of these stress ratios, and the strength at the end."""
    soil = {"unit_weight": 20, "cohesion": 0, "friction_angle": 35, "liquefaction": liquefaction}
    regions = [{"material": "sand", "polygon": [[0, -1], [9, -1], [9, 10], [0, 10]]}]
    case = Case(materials={"sand": soil}, regions=regions, water={"table": [[0, 10], [9, 10]]})
    sites = sites_at(case, np.array([[4.0, 0.0]] * 3), np.zeros(3, int))
    strength, state = shaken_strength(case, sites, mean_properties(case)), PointState.unstressed(3)
    state.stress[1::4], state.stress[3::4] = -vertical, static_shear
    build_up, history = BuildUp(strength, state), []
    for ratio in ratios:
        state.stress[3::4] = static_shear + ratio * vertical
        build_up.count(state)
        history.append(build_up.excess[0])
    return np.array(history), strength.now


def cycles(count, ratio):
    return ratio * np.sin(np.arange(round(40 * count)) * np.pi / 20)


@pytest.mark.parametrize("static_shear", [0, -25])
def test_the_worked_example(static_shear):
    ru, strength = counted({"n1_60cs": 14}, cycles(3, 0.2), static_shear=static_shear)
    assert ru[-1] == pytest.approx(0.619, rel=0.003)
    assert strength.sin_friction / strength.cos_friction == pytest.approx(
        0.381 * np.tan(np.radians(35)), rel=0.005
    )
    longer = counted({"n1_60cs": 14}, cycles(4, 0.2), static_shear=static_shear)[0]
    assert longer[139] < 0.8 < 1 == longer[-1]  # 3.92 cycles liquefy, so the eighth half does it


def test_three_cycles_give_the_check_values(root):
    with (root / "tests" / "data" / "liquefaction.csv").open() as file:
        rows = list(csv.DictReader(file))
    given = [{"n1_60cs" if row["test"] == "spt" else "qc1ncs": float(row["resistance"])} for row in rows]
    ours = [counted(each, cycles(3, 0.2))[0][-1] for each in given]
    assert ours == pytest.approx([float(row["ru_after_3_such_cycles"]) for row in rows], rel=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_any_history_is_counted_as_the_equations_say(seed):
    ratios = np.convolve(np.random.default_rng(seed).normal(0, 0.017, 400), np.hanning(25), "same")
    ru = counted({"n1_60cs": 14}, ratios, vertical=300.0)[0]
    for step in (60, 200, 399):
        peaks = np.array([np.abs(list(half)).max() for _, half in groupby(ratios[: step + 1], np.sign)])
        damage = ((peaks / (0.8826 * 0.148)) ** (1 / 0.2246)).sum() / 30
        assert ru[step] == pytest.approx(
            2 / np.pi * np.arcsin(min(damage, 1) ** (1 / 1.4)), rel=0.01, abs=1e-4
        )
    assert 0.01 < ru[-1] < 1
    assert (np.diff(ru) >= 0).all()
    assert counted({"n1_60cs": 14}, -ratios, vertical=300.0)[0] == pytest.approx(ru)
