import copy
import shutil
import tomllib

import numpy as np
import pytest
import shapely

import fem_slope
from fem_slope import Case, InputError
from fem_slope.case.editing.geometry import Sketch
from fem_slope.case.editing.importing import import_drawing, layers_of, make_editable

SOIL = {"unit_weight": 20, "cohesion": 10, "friction_angle": 30}
# The fill's foot lies on the clay's top without being one of its vertices.
BANK = {
    "materials": {"fill": SOIL, "clay": SOIL},
    "regions": [
        {"material": "clay", "polygon": [[0, 0], [40, 0], [40, 5], [0, 5]]},
        {"material": "fill", "polygon": [[10, 5], [40, 5], [40, 13], [26, 13]]},
    ],
    "monitors": {"crest": [26, 13], "deep": [30, 2]},
    "reinforcement": [{"kind": "nail", "head": [18, 9], "tip": [28, 7], "spacing": 1, "capacity": 50}],
}


@pytest.fixture
def bank():
    return copy.deepcopy(BANK)


def areas(tables):
    """Of each material, in a section that must tile without being mended."""
    section, found = Case(**tables).section, dict.fromkeys(tables["materials"], 0.0)
    assert section.warnings == ()
    for number, ring in section.regions:
        found[list(found)[number]] += shapely.Polygon(ring).area
    return pytest.approx(found, abs=0.01)


def test_a_vertex_on_a_neighbours_edge_takes_that_edge_with_it(bank):
    Sketch(bank).move(("regions", 1, "polygon", 0), [10, 4])
    assert areas(bank) == {"clay": 180, "fill": 176 + 7}


def test_the_end_of_an_edge_leaves_the_vertices_on_it_shared(bank):
    Sketch(bank).move(("regions", 0, "polygon", 3), [0, 3])
    assert areas(bank) == {"clay": 190, "fill": 176}


def test_what_stands_on_a_face_goes_with_it(bank):
    Sketch(bank).move(("regions", 1, "polygon", 3), [28, 13])
    assert bank["monitors"] == {"crest": [28, 13], "deep": [30, 2]}
    assert [bank["reinforcement"][0][end] for end in ("head", "tip")] == [[19, 9], [29, 7]]
    assert bank["regions"][0] == BANK["regions"][0]


def test_a_new_vertex_is_in_both_regions_until_it_is_removed(bank):
    vertex = Sketch(bank).insert([30, 4])
    assert all([30, 4] in each["polygon"] for each in bank["regions"])
    assert areas(bank) == {"clay": 185, "fill": 191}
    Sketch(bank).remove(vertex)
    assert areas(bank) == {"clay": 200, "fill": 176}


@pytest.mark.parametrize("line", [[[-5, 9], [50, 9]], [[40, 9], [18, 9]]])
def test_what_lies_below_a_split_is_a_new_layer(bank, line):
    assert Sketch(bank).cut(line, None) == "layer-1"
    assert areas(bank) == {"clay": 200, "fill": 72, "layer-1": 104}
    assert bank["materials"]["layer-1"] == SOIL


def test_a_region_replaces_what_it_covers_even_as_a_lens(bank):
    Sketch(bank).paint([[2, 1], [6, 1], [6, 3], [2, 3]], "fill")
    Sketch(bank).paint([[2, 5], [14, 5], [14, 7], [6, 7]], None)
    assert areas(bank) == {"clay": 192, "fill": 176 + 8 - 4, "layer-1": 20}


def test_what_cannot_be_drawn_says_why(bank):
    with pytest.raises(InputError, match="cuts no region"):
        Sketch(bank).cut([[5, 2], [20, 2]], None)
    with pytest.raises(InputError, match="crosses or touches itself"):
        Sketch(bank).paint([[0, 0], [4, 4], [4, 0], [0, 4]], None)
    assert bank == BANK


@pytest.mark.parametrize("seed", range(12))
def test_random_splits_and_drags_keep_the_section_whole_at_any_place(bank, seed):
    random, origin = np.random.default_rng(seed), np.array([500_000, 3_000]) * (seed % 2)
    del bank["monitors"], bank["reinforcement"]
    for region in bank["regions"]:
        region["polygon"] = (region["polygon"] + origin).tolist()
    for _ in range(3):
        line = np.column_stack([[-1, random.uniform(10, 30), 41], random.uniform(1, 11, 3)]).round(2)
        Sketch(bank).cut((line + origin).tolist()[:: random.choice([1, -1])], None)
        assert Case(**bank).section.area == pytest.approx(376, abs=0.02)
    for number, region in enumerate(bank["regions"]):
        inner = [n for n, (x, _) in enumerate(region["polygon"]) if 0 < x - origin[0] < 40]
        x, y = region["polygon"][inner[0]] if inner else region["polygon"][0]
        Sketch(bank).move(("regions", number, "polygon", inner[0] if inner else 0), [x, y + 0.002])
    assert Case(**bank).section.warnings == ()


def test_a_drawing_gives_the_same_fs_as_regions(root, tmp_path):
    for name in ("drawn-water.toml", "drawn-water.dxf"):
        shutil.copy(root / "tests/data/format-1-additions" / name, tmp_path)
    drawn = tomllib.loads((tmp_path / "drawn-water.toml").read_text())
    make_editable(tables := copy.deepcopy(drawn), tmp_path)
    expected = fem_slope.limit_equilibrium(fem_slope.load_case(tmp_path / "drawn-water.toml"), "bishop").fs
    assert "drawing" not in tables
    assert fem_slope.limit_equilibrium(Case(**tables), "bishop").fs == pytest.approx(expected, rel=1e-5)

    fresh, soil, water = (
        {"monitors": {"far": [1e4, 0]}, "loads": [{"x": [1, 2]}]},
        list(drawn["materials"]),
        drawn["drawing"]["water"],
    )
    assert {each["name"].lower() for each in layers_of(tmp_path / "drawn-water.dxf")} >= {
        *soil,
        water.lower(),
    }
    notes = import_drawing(fresh, tmp_path, "drawn-water.dxf", soil, water, drawn["drawing"].get("units"))
    assert (fresh["regions"], fresh["water"]["table"]) == (tables["regions"], tables["water"]["table"])
    assert fresh["materials"] == {name: {} for name in soil}
    assert notes == (
        "The monitor far lay outside the section, and is removed.",
        "These stay where they were, so check that they fit the new section: loads.",
    )
