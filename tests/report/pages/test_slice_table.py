"""Do what a checker would: take the printed numbers through the printed equations."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fem_slope
from fem_slope.lem.choices import METHODS
from fem_slope.report.composing import compose

PUBLISHED = Path(fem_slope.__file__).parent / "published"
# Between them: a pond, a wet crack, both coefficients, loads, passive members, a base to follow and a curve.
CIRCLE = {"x": 15, "y": 18, "radius": 19}
EVERYTHING = {
    "surface.circle": CIRCLE,
    "water.table": [[0, 7], [18, 7], [40, 10]],
    "tension_crack": {"depth": 1.5, "water_depth": 1},
    "pseudo_static": {"kh": 0.1, "kv": 0.05},
    "loads": [{"x": [20, 30], "pressure": [10, 25]}],
    "reinforcement": [{"kind": "nail", "head": [19, 9], "tip": [38, 4], "spacing": 1, "capacity": 60}],
}
LOADINGS = {
    "plain": {"surface.circle": CIRCLE | {"radius": 15}},
    "everything": EVERYTHING,
    "polyline": EVERYTHING
    | {"surface.circle": None, "surface.polyline": [[6, 5], [13, 2], [24, 4], [33, 13]]},
    "curved": {
        "surface.circle": CIRCLE | {"radius": 15},
        "materials.soil": {"unit_weight": 20, "power_curve": {"a": 2.5, "b": 0.7}},
    },
}


def printed(result):
    (chapter,) = (each for each in compose(result).chapters if each.heading.startswith("Table of slices"))
    text, equations, table = chapter.blocks
    columns = {
        name.split()[0]: np.array(cells, float)
        for name, *cells in zip(table.header, *table.rows, strict=True)
    }
    return text, equations.lines, columns, [float(each) for each in table.total[-2:]]


def value_of(formula, known):
    for written, meant in {
        "sin α": "SIN",
        "cos α": "COS",
        "tan φ": "TAN",
        "−": "-",
        "[": "(",
        "]": ")",
        "N′": "N",
    }.items():
        formula = formula.replace(written, meant)
    return eval(re.sub(r"(?<=[\w)]) (?=[\w(])", " * ", formula), {}, known)


def check_by_hand(result):
    text, equations, columns, totals = printed(result)
    factor = float(found[1]) if (found := re.search(r"= ([\d.]+) × ", equations[-1])) else 1.0
    assert factor * columns["R"].sum() / columns["D"].sum() == pytest.approx(result.fs, rel=1e-3)
    assert factor * totals[0] / totals[1] == pytest.approx(result.fs, rel=1e-3)
    angle, normal = np.radians(columns["α"]), columns["N′"]
    known = columns | {"SIN": np.sin(angle), "COS": np.cos(angle), "TAN": np.tan(np.radians(columns["φ"]))}
    known |= {"N": normal, "Fs": result.fs, "F": result.fs / factor}
    known |= {"ρ": float(found[1])} if (found := re.search(r"ρ = ([\d.]+)", text)) else {}
    for name, formula in (line.split(" = ") for line in equations if re.match(r"(l|N′|R|D) = ", line)):
        known[name] = value_of(formula, known)
    assert np.abs(known["N′"] - normal).sum() < 2e-3 * np.abs(normal).sum()
    assert factor * known["R"].sum() / known["D"].sum() == pytest.approx(result.fs, rel=1e-3)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("loading", LOADINGS)
def test_the_printed_equations_give_the_printed_fs(slope, facing, loading, method):
    if loading == "polyline" and method in ("ordinary", "bishop"):
        with pytest.raises(fem_slope.InputError, match="centre"):
            fem_slope.limit_equilibrium(slope(LOADINGS[loading]), method)
        return
    check_by_hand(fem_slope.limit_equilibrium(facing.turn(slope(LOADINGS[loading])), method))


def test_bishops_textbook_formula_gives_the_published_fs_from_the_table():
    """Fredlund and Krahn (1977) give 1.834 for their circle under a piezometric line."""
    _, _, table, _ = printed(
        fem_slope.limit_equilibrium(
            fem_slope.load_case(PUBLISHED / "fredlund-krahn-piezometric.toml"), "bishop"
        )
    )
    angle, friction, fs = np.radians(table["α"]), np.tan(np.radians(table["φ"])), 1.0
    for _ in range(50):
        held = table["c"] * table["b"] + (table["W"] - table["u"] * table["b"]) * friction
        fs = (held / (np.cos(angle) + np.sin(angle) * friction / fs)).sum() / (table["W"] @ np.sin(angle))
    assert fs == pytest.approx(1.834, rel=5e-3)


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("usace-f5-undrained", "transfer-implicit"),
        ("drawdown-usace", "spencer"),
        ("transfer-three-blocks", "transfer-explicit"),
    ],
)
def test_a_sliver_at_the_toe_a_drawdown_and_blocks_add_up_too(name, method):
    check_by_hand(fem_slope.limit_equilibrium(fem_slope.load_case(PUBLISHED / f"{name}.toml"), method))


@pytest.mark.parametrize("scale", [0.01, 30])
def test_there_are_digits_enough_at_any_size(slope, scale):
    polygon = scale * np.array(slope().regions[0].polygon)
    changes = {"regions.0.polygon": polygon.tolist(), "monitors": None, "materials.soil.cohesion": 12 * scale}
    changes["surface.circle"] = {"x": 15 * scale, "y": 18 * scale, "radius": 15 * scale}
    check_by_hand(fem_slope.limit_equilibrium(slope(changes)))


@pytest.mark.parametrize("method", ["bishop", "spencer", "janbu"])
@pytest.mark.parametrize("rise", [1, 0.1, 0.003])
def test_there_are_digits_enough_where_the_driving_terms_nearly_cancel(slope, rise, method):
    changes = {"regions.0.polygon": [[0, 0], [40, 0], [40, 10 + rise], [0, 10]], "monitors": None}
    changes["surface.circle"] = {"x": 20, "y": 18, "radius": 15}
    check_by_hand(fem_slope.limit_equilibrium(slope(changes), method))


@pytest.mark.thorough
@pytest.mark.parametrize("path", sorted(PUBLISHED.glob("*.toml")), ids=lambda path: path.stem)
def test_every_published_case_adds_up(path):
    case = fem_slope.load_case(path)
    result = fem_slope.limit_equilibrium(case, "all")
    for method, outcome in result.methods.items():
        if 0 < outcome.fs < np.inf:
            check_by_hand(replace(result, method=method))


def test_a_result_of_the_first_release_shows_its_slices_and_says_what_it_lacks(root):
    result = fem_slope.load_result(root / "tests/data/format-1/results/lem")
    _, note, table = compose(result).chapters[-1].blocks
    assert "Run the analysis again" in note
    assert len(table.rows) == len(result.minima[0].slices["x"])
