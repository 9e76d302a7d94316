import math

import numpy as np
import pytest

from fem_slope import Case, InputError, failure_probability, limit_equilibrium
from fem_slope.lem.samples.limit_states import FixedSurface

WEIGHT, WATER = 20.0, 9.81


def long_slope(depth, angle, envelope):
    """Sand on a plane `depth` down, so long that its ends are of no account, drawn down from deep water."""
    run = 4_000.0
    rise = run * math.tan(math.radians(angle))
    return Case(
        materials={"soil": {"unit_weight": WEIGHT, "cohesion": 0, "friction_angle": 35} | envelope},
        regions=[{"material": "soil", "polygon": [[0, -depth], [run, rise - depth], [run, rise], [0, 0]]}],
        water={"table": [[0, rise], [run, rise]]},
        drawdown={"table": [[0, -depth], [run, -depth]]},
        surface={
            "polyline": [[0, 0], [10, rise / 400 - depth], [run - 10, rise * 0.9975 - depth], [run, rise]]
        },
    )


@pytest.mark.parametrize(("intercept", "restored"), [(2.0, False), (200.0, True)])
def test_the_stages_on_an_infinite_slope(intercept, restored):
    case = long_slope(4, 18, {"undrained_envelope": {"cohesion": intercept, "friction_angle": 20}})
    beta, phi = np.radians([18, 35])
    normal, shear = (WEIGHT - WATER) * 4 * np.cos(beta) * np.array([np.cos(beta), np.sin(beta)])
    ratio = (normal + shear * (np.sin(phi) + 1) / np.cos(phi)) / (
        normal + shear * (np.sin(phi) - 1) / np.cos(phi)
    )
    limit = np.tan(np.pi / 4 + phi / 2) ** 2
    ends = intercept + normal * np.tan(np.radians(20)), normal * np.tan(phi)
    undrained = np.interp(ratio, [1, limit], ends) / (WEIGHT * 4 * np.cos(beta) * np.sin(beta))
    drained = np.tan(phi) / np.tan(beta)
    stages = limit_equilibrium(case, "janbu").stages
    assert stages == pytest.approx([drained, undrained, drained if restored else undrained], rel=0.01)


def test_soil_with_no_envelope_drains_and_a_warning_says_so(drawn):
    case = drawn("drawdown-usace", {"materials.fill.undrained_envelope": None})
    low = case.updated({"drawdown": None, "water.table": case.drawdown.table})
    found = limit_equilibrium(case)
    assert found.fs == pytest.approx(limit_equilibrium(low).fs, rel=1e-3)
    assert "No material has an undrained_envelope" in found.warnings[0]


def test_every_method_agrees_facing_either_way_and_the_slices_are_those_of_the_low_pool(facing):
    found = limit_equilibrium(facing("drawdown-usace"), "all")
    rigorous = [found.methods[name].fs for name in ("bishop", "spencer", "morgenstern-price", "zhu-lee")]
    assert rigorous == pytest.approx([1.44] * 4, rel=0.02)
    assert found.summary()["stages"][-1] == found.fs
    slices = found.minima[0].slices
    assert not slices["load_down"][slices["top_y"] > 7.4].any()


def test_a_pool_that_seeps_may_be_the_first_level(drawn):
    case = drawn("drawdown-usace")
    bed = {"along": [[0, 0], [67.6656, 22.5552], [95.0976, 33.528]], "head": 31.3944}
    seeping = case.updated({"water.table": None, "materials.fill.permeability": 1e-7, "seepage.heads": [bed]})
    assert limit_equilibrium(seeping).stages == pytest.approx(limit_equilibrium(case).stages, rel=1e-5)


def test_an_artesian_head_outlasts_the_drawdown_and_so_does_a_table_of_its_own():
    soil = {"unit_weight": 20, "cohesion": 8, "friction_angle": 32}
    pool = {"along": [[0, 6], [25, 6], [45, 16]], "head": 9}
    case = Case(
        materials={"clay": soil | {"permeability": 1e-8}, "gravel": soil | {"permeability": 1e-4}},
        regions=[
            {"material": "clay", "polygon": [[0, 3], [70, 3], [70, 16], [45, 16], [25, 6], [0, 6]]},
            {"material": "gravel", "polygon": [[0, 0], [70, 0], [70, 3], [0, 3]]},
        ],
        seepage={"heads": [pool, {"along": [[70, 0], [70, 3]], "head": 12}], "size": 3.0},
        drawdown={"table": [[0, 8.99], [30.98, 8.99], [45, 16], [70, 16]]},
        surface={"circle": {"x": 27, "y": 23, "radius": 20.5}},
    )
    found = limit_equilibrium(case, "bishop")
    assert found.fs == pytest.approx(found.stages[0], rel=0.005)
    assert any("Under the pond the head is up to 3 m above it" in each for each in found.warnings)
    own = limit_equilibrium(case.updated({"materials.gravel.water_table": [[0, 9], [70, 9]]}), "bishop")
    assert any("gravel.water_table does not fall" in each for each in own.warnings)


def test_each_sample_goes_through_its_own_stages(drawn):
    keys = "materials.fill.friction_angle", "materials.fill.undrained_envelope.cohesion"
    case = drawn(
        "drawdown-usace", dict(zip(keys, ({"mean": 30, "std": 2}, {"mean": 66, "std": 25}), strict=True))
    )
    values = np.array([[27.0, 20.0], [33.0, 90.0], [30.0, 5.0]])
    alone = [
        limit_equilibrium(case.updated(dict(zip(keys, row, strict=True))), "bishop").fs
        for row in values.tolist()
    ]
    assert FixedSurface.of(case, "bishop")(values) + 1 == pytest.approx(alone, rel=1e-6)
    few = case.updated({"reliability.samples": 2_000})
    assert failure_probability(few).pf > 0.005 > failure_probability(few.updated({"drawdown": None})).pf


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"drawdown.table": [[0, 7], [121.92, 33]]},
            "drawdown.table is above the first water level: at x = 12",
        ),
        ({"materials.fill.friction_angle": 12}, "does not stand before the drawdown.*Fs is 0.8"),
        ({"water": None}, r"\[drawdown\] needs the level before the fall"),
        ({"materials.fill.drainage": "undrained"}, "undrained_envelope starts from the effective stress"),
    ],
)
def test_bad_input_is_refused(drawn, changes, message):
    with pytest.raises(InputError, match=message):
        limit_equilibrium(drawn("drawdown-usace", changes))
