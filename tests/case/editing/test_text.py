import copy
import random
import tomllib

import pytest

from fem_slope.case.editing.tables import differences, matching, named_paths, put, rebase, rename, value_at
from fem_slope.case.editing.text import renamed, rewritten

AWKWARD = '''\
# a comment with [brackets] and "quotes
title = """two
[lines]""" # kept
mesh.size   =   1.50

[[regions]]  # upper
material = 'a b'
polygon = [
  [0, 0],  # toe
  [1e1, 0],
  [10, 5],
]

  [materials."a b"]
  cohesion = {mean=1_5,cov = 0.3}
  residual.strain = 0.1

[[regions]]
material = "c"

[study.vary]
"motion.pga" = [0.1, 0.2]

[materials.c]
anisotropy = { angle.mean = 3 }
[[seepage.heads]]
head = 3'''


def changed(text, path, value):
    put(tables := tomllib.loads(text), path, value)
    return rewritten(text, tables)


@pytest.mark.parametrize(
    ("path", "value", "old", "new"),
    [
        (("mesh", "size"), 2, "1.50", "2"),
        (("title",), 'a "b"\n\\', '"""two\n[lines]"""', r'"a \"b\"\n\\"'),
        (("regions", 0, "polygon", 2, 1), 6.5, "[10, 5]", "[10, 6.5]"),
        (("regions", 1, "material"), "a b", '"c"\n', '"a b"\n'),
        (("materials", "a b", "cohesion", "cov"), 0.2, "0.3}", "0.2}"),
        (
            ("materials", "a b", "residual", "cohesion"),
            0,
            "strain = 0.1\n",
            "strain = 0.1\nresidual.cohesion = 0\n",
        ),
        (("study", "vary", "motion.pga", 2), 0.3, "0.2]", "0.2, 0.3]"),
        (("regions", 1), None, '\n[[regions]]\nmaterial = "c"\n', ""),
        (("seepage", "heads", 0, "head"), 4, "head = 3", "head = 4"),
        (("water", "table"), [[0, 1]], "head = 3", "head = 3\n\n[water]\ntable = [[0, 1]]"),
    ],
)
def test_an_edit_touches_nothing_else(path, value, old, new):
    assert changed(AWKWARD, path, value) == AWKWARD.replace(old, new)


def test_a_list_keeps_its_comments_when_it_grows():
    text = changed(AWKWARD, ("regions", 0, "polygon"), [[0, 0], [5, 0], [10, 0], [10, 5]])
    assert text == AWKWARD.replace("  [1e1", "  [5, 0],\n  [1e1")


def test_a_material_is_renamed_where_it_stands_and_where_it_is_used():
    rename(tables := tomllib.loads(AWKWARD), ("materials", "a b"), 'x"].y')
    text = rewritten(renamed(AWKWARD, ("materials", "a b"), 'x"].y'), tables)
    assert text == AWKWARD.replace('"a b"', r'"x\"].y"').replace("'a b'", r'"x\"].y"')


def paths_in(value, *path):
    for (step,), item in matching(value, "*"):
        yield (*path, step)
        yield from paths_in(item, *path, step)


def pruned(value):
    if isinstance(value, dict):
        return {key: kept for key, item in value.items() if (kept := pruned(item)) not in ({}, [])}
    return list(map(pruned, value)) if isinstance(value, list) else value


@pytest.mark.parametrize("seed", range(20))
def test_any_run_of_edits_reads_back_and_keeps_the_comment_lines(seed, root):
    draw = random.Random(seed)
    text = AWKWARD if seed % 2 else (root / "tests/data/format-1/every-key.toml").read_text("utf-8")
    values = [None, None, 1.5, -3, True, "a\"'#[\\", [1, 2], {"k": 1}, [{"k": [[1, 2]]}], {"a b": {"k": 2}}]
    first = next(line for line in text.splitlines() if line.startswith("#"))
    for _ in range(25):
        path = draw.choice(list(paths_in(tables := tomllib.loads(text))))
        if isinstance(held := value_at(tables, path), dict | list) and draw.random() < 0.5:
            path = (*path, draw.choice(["new", "né w"]) if isinstance(held, dict) else len(held))
        put(tables, path, copy.deepcopy(draw.choice(values)))
        text = rewritten(text, tables)
        assert pruned(tomllib.loads(text)) == pruned(tables)
    assert first in text


def test_a_copy_in_another_folder_names_the_same_files(tmp_path):
    tables = {
        "title": "a.txt",
        "drawing": {"file": "../cad/a.dxf"},
        "motion": {"horizontal": {"file": "r/h.txt"}, "vertical": "el-centro-up"},
        "study": {"records": [str(tmp_path / "s.txt")], "vary": {"motion.horizontal": ["v.txt"]}},
    }
    case, run = tmp_path / "case", tmp_path / "case/results/one"
    expected = {tmp_path / "cad/a.dxf", case / "r/h.txt", tmp_path / "s.txt", case / "v.txt"}
    assert {path.resolve() for _, path in named_paths(tables, case)} == expected
    rebase(tables, case, run)
    assert {path.resolve() for _, path in named_paths(tables, run)} == {*expected, case}
    assert (tables["title"], tables["motion"]["vertical"]) == ("a.txt", "el-centro-up")


def test_differences_go_by_key():
    first, second = {"loads": [{"x": [1, 2]}], "title": "a"}, {"loads": [{"x": [1, 3]}], "mesh": {"size": 2}}
    assert list(differences(first, second)) == [
        ("loads.0.x", "[1, 2]", "[1, 3]"),
        ("title", '"a"', "not set"),
        ("mesh.size", "not set", "2"),
    ]
