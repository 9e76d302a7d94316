"""Strength models, weights and water in the methods of slices."""

import numpy as np
import pytest
from scipy.optimize import brentq

import fem_slope
from fem_slope import limit_equilibrium
from fem_slope.lem.choices import METHODS

CIRCLE = {"surface.circle": {"x": 15, "y": 20, "radius": 17}}
TABLE = [[0, 4], [12, 4], [26, 9], [40, 9]]
MODELS = {
    "gradient": {"cohesion": 15, "friction_angle": 10, "cohesion_gradient": {"rate": 2, "datum": 9}},
    "ratio": {"cohesion": 15, "undrained_ratio": 0.4, "saturated_unit_weight": 22, "water_table": TABLE},
    "power": {"power_curve": {"a": 2.5, "b": 0.7}},
    "envelope": {"envelope": [[0, 2], [30, 30], [400, 170]]},
    "rock": {"hoek_brown": {"ucs": 3000, "gsi": 15, "mi": 6}},
    "bedding": {
        "cohesion": 20,
        "friction_angle": 30,
        "anisotropy": {"angle": 15, "cohesion": 3, "friction_angle": 15},
    },
}


def of(keys):
    return {"materials.soil": {"unit_weight": 20} | keys}


def plain_bishop(strength):
    """On CIRCLE, with each slice's equation solved as it stands."""
    x = np.linspace(15 - 8, 15 + np.sqrt(17**2 - 7**2), 401)
    x = (x[1:] + x[:-1]) / 2
    y, angle = 20 - np.sqrt(17**2 - (x - 15) ** 2), np.arcsin((x - 15) / 17)
    loads = 20 * (np.interp(x, [12, 26], [5, 13]) - y)

    def excess(fs):
        normal = [
            brentq(lambda s, load=load, a=a, y=at: s + strength(s, y) * np.tan(a) / fs - load, -1e3, 1e4)
            for load, a, at in zip(loads, angle, y, strict=True)
        ]
        return sum(np.array([*map(strength, normal, y)]) / np.cos(angle)) / fs - loads @ np.sin(angle)

    return brentq(excess, 0.5, 4)


@pytest.mark.parametrize(
    ("model", "strength"),
    [
        ("gradient", lambda s, y: 15 + 2 * max(9 - y, 0) + s * np.tan(np.radians(10))),
        ("power", lambda s, y: 2.5 * max(s, 0) ** 0.7),
        ("envelope", lambda s, y: np.interp(s, [-15 / 7, 30, 400], [0, 30, 170])),
    ],
)
def test_bishop_matches_a_plain_program(slope, model, strength):
    found = limit_equilibrium(slope(of(MODELS[model]) | CIRCLE), "bishop", slices=400)
    assert found.fs == pytest.approx(plain_bishop(strength), rel=3e-4)


@pytest.mark.parametrize("method", METHODS)
def test_each_method_ends_with_every_base_on_the_curve(slope, method):
    slices = limit_equilibrium(slope(of(MODELS["power"]) | CIRCLE), method).minima[0].slices
    normal = np.maximum(slices["effective_normal"] / slices["base_length"], 0)
    assert slices["strength"] / slices["base_length"] == pytest.approx(2.5 * normal**0.7, abs=0.02)


@pytest.mark.parametrize("method", METHODS)
def test_a_straight_curve_is_mohr_coulomb(slope, method):
    wet = CIRCLE | {"water.table": TABLE, "pseudo_static.kh": 0.1, "tension_crack.depth": 2}
    plain = limit_equilibrium(slope(of({"cohesion": 6, "friction_coefficient": 0.6}) | wet), method).fs
    for curve in ({"envelope": [[0, 6], [500, 306]]}, {"power_curve": {"a": 0.6, "b": 1, "tension": 10}}):
        assert limit_equilibrium(slope(of(curve) | wet), method).fs == pytest.approx(plain, rel=1e-6)


@pytest.mark.parametrize("model", MODELS)
def test_mirroring_and_moving_change_nothing(slope, facing, model):
    case = slope(of(MODELS[model]))
    moved = {
        "regions.0.polygon": (np.array(case.regions[0].polygon) + np.array([5e5, 900])).tolist(),
        "monitors": {},
    }
    if model == "gradient":
        moved["materials.soil.cohesion_gradient.datum"] = 909
    if model == "ratio":
        moved["materials.soil.water_table"] = (np.array(TABLE) + np.array([5e5, 900])).tolist()
    found = [limit_equilibrium(each, "bishop").fs for each in (case, facing.turn(case.updated(moved)))]
    assert found[1] == pytest.approx(found[0], rel=1e-5)


def test_a_saturated_weight_is_a_heavier_material_below_the_table(slope):
    wet = CIRCLE | {"water.table": TABLE, "pseudo_static.kh": 0.2}
    below = [[0, 0], [40, 0], *TABLE[::-1]]
    above = [*TABLE, [40, 13], [26, 13], [12, 5], [0, 5]]
    split = {
        "materials.wet": {"unit_weight": 24, "cohesion": 12, "friction_angle": 25},
        "regions": [{"material": "soil", "polygon": above}, {"material": "wet", "polygon": below}],
    }
    found = limit_equilibrium(slope(wet | {"materials.soil.saturated_unit_weight": 24})).fs
    assert found == pytest.approx(limit_equilibrium(slope(wet | split)).fs, rel=1e-7)
    assert found != pytest.approx(limit_equilibrium(slope(wet)).fs, rel=5e-3)


def test_a_material_keeps_its_own_table_and_makes_no_pond(slope):
    case = slope(
        CIRCLE | {"water": {"table": [[0, 1], [40, 1]]}, "materials.soil.water_table": [[0, 7], [40, 7]]}
    )
    slices = limit_equilibrium(case, "bishop").minima[0].slices
    assert slices["pore_force"] / slices["base_length"] == pytest.approx(
        9.81 * np.maximum(7 - slices["base_y"], 0)
    )
    assert not slices["load_down"].any()


def test_seepage_along_a_long_slope(facing):
    case = fem_slope.Case(
        materials={"sand": {"unit_weight": 20, "cohesion": 0, "friction_coefficient": 0.8}},
        regions=[{"material": "sand", "polygon": [[0, -2], [2000, 798], [2000, 800], [0, 0]]}],
        water={"table": [[0, 0], [2000, 800]], "phreatic": True},
        surface={"polyline": [[0, -1], [2000, 799]]},
    )
    assert limit_equilibrium(facing.turn(case), "janbu").fs == pytest.approx(
        (1 - 9.81 / 20) * 0.8 / 0.4, rel=1e-6
    )


def test_the_search_finds_a_slide_along_bedding(facing):
    """Through the toe and to the crest: Fs = (c L + W cos a tan φ) / W sin a."""
    bedding = {"angle": 33, "cohesion": 5, "friction_angle": 25, "within": 0.1, "beyond": 2}
    case = fem_slope.Case(
        materials={"rock": {"unit_weight": 25, "cohesion": 300, "friction_angle": 45, "anisotropy": bedding}},
        regions=[
            {"material": "rock", "polygon": [[-30, -9], [70, -9], [70, 20], [10, 20], [0, 0], [-30, 0]]}
        ],
    )
    angle, case = np.radians(33), facing.turn(case)
    weight = 25 * 20 * (20 / np.tan(angle) - 10) / 2
    exact = (5 * 20 / np.sin(angle) + weight * np.cos(angle) * np.tan(np.radians(25))) / (
        weight * np.sin(angle)
    )
    assert limit_equilibrium(case).fs == pytest.approx(exact, rel=0.005)


def test_passing_the_end_of_an_envelope_is_said(slope):
    short = limit_equilibrium(slope(of({"envelope": [[0, 5], [30, 30]]}) | CIRCLE), "bishop")
    assert any("past the last point" in warning for warning in short.warnings)
    assert not limit_equilibrium(slope(of(MODELS["envelope"]) | CIRCLE), "bishop").warnings
