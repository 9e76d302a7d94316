"""The file is the truth."""

import json
import re
import shutil
from pathlib import Path

import pytest

from fem_slope import InputError
from fem_slope.case.editing.tables import matching
from fem_slope.case.template import schema_text
from fem_slope.workbench.actions import apply
from fem_slope.workbench.document import Document
from fem_slope.workbench.state import state_of

ROOT = Path(__file__).parents[2]
FOLDERS = ROOT / "examples", ROOT / "fem_slope/published", ROOT / "tests/data", ROOT.parent / "shared"
CASE = """\
# Böschung
title = "A cut"
[materials.clay]
unit_weight = 19
cohesion = 12   # kPa
friction_angle = 25
[[regions]]
material = "clay"
polygon = [[0, 0], [40, 0], [40, 13], [26, 13], [12, 5], [0, 5]]
"""


def edit(document, *path, value):
    document.edit(
        apply({"action": "set", "path": path, "value": value}, document.text, document.path.parent)[0]
    )


@pytest.fixture
def document(tmp_path):
    (tmp_path / "cut.toml").write_text(CASE, encoding="utf-8")
    return Document(tmp_path / "cut.toml")


def numbers_in(value, *path):
    yield from [(path, value)] * (type(value) in (int, float))
    for (step,), item in matching(value, "*"):
        yield from numbers_in(item, *path, step)


def test_every_case_saves_unchanged_and_after_an_edit_differs_in_that_value_alone(tmp_path):
    sources = [path for folder in FOLDERS for path in sorted(folder.rglob("*.toml"))]
    assert len(sources) > 130
    for number, source in enumerate(sources):
        path, original = Path(shutil.copyfile(source, tmp_path / "case.toml")), source.read_bytes()
        (document := Document(path)).save()
        assert path.read_bytes() == original
        if not (numbers := list(numbers_in(state_of(document)["tables"]))):
            assert "faults" in source.parts  # such a file can be edited only as text
            continue
        key, old = numbers[7 * number % len(numbers)]
        edit(document, *key, value=98765.4321)
        document.save()
        before, after = path.read_bytes().split(b"98765.4321")
        assert (original[: len(before)], original[len(original) - len(after) :]) == (before, after), source
        assert float(original[len(before) : len(original) - len(after)]) == old, source
        document.undo()
        document.save()
        assert path.read_bytes() == original


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n", 3).rstrip().encode("cp1252"),
        lambda text: ("\ufeff" + text).encode("utf-16-be"),
        lambda text: text.replace("\n", "\r").encode("utf-16") + "\x1a".encode("utf-16-le"),
        lambda text: text.replace("Böschung", "粉质黏土").encode("gbk"),
    ],
)
def test_a_file_keeps_its_encoding_and_line_ends(tmp_path, saved):
    (path := tmp_path / "cut.toml").write_bytes(saved(CASE))
    edit(document := Document(path), "materials", "clay", "cohesion", value=14)
    document.save()
    assert path.read_bytes() == saved(CASE.replace("12 ", "14 "))
    edit(document, "title", value="Ω 😀")
    document.save()
    assert Document(path).text == document.text


def test_a_change_on_disk_is_taken_up_and_cannot_be_undone_by_mistake(document):
    edit(document, "title", value="Mine")
    document.save()
    document.path.write_text(theirs := CASE.replace("19", "21"), encoding="utf-8")
    document.look_at_disk()
    document.undo()
    assert document.text == theirs


def test_a_change_on_disk_is_never_overwritten_and_no_edit_is_lost(document):
    edit(document, "title", value="Mine")
    document.path.write_text(theirs := CASE.replace("19", "21"), encoding="utf-8")
    with pytest.raises(InputError, match="has changed on disk"):
        document.save()
    assert document.reload().read_text("utf-8") == CASE.replace("A cut", "Mine")
    assert document.text == document.path.read_text("utf-8") == theirs


def test_a_file_that_appears_is_not_replaced_by_the_template(tmp_path):
    edit(document := Document(tmp_path / "new.toml"), "title", value="Mine")
    assert list(tmp_path.iterdir()) == []
    document.path.write_text(CASE, encoding="utf-8")
    with pytest.raises(InputError, match="has changed on disk"):
        document.save()


def test_a_save_that_fails_leaves_the_file_whole(document, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    edit(document, "title", value="Mine")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="free some space"):
        document.save()
    assert [each.read_text("utf-8") for each in document.path.parent.iterdir()] == [CASE]
    assert not document.is_saved


def test_saving_keeps_a_link_and_the_permissions(document):
    document.path.chmod(0o640)
    (link := document.path.with_name("link.toml")).symlink_to(document.path)
    edit(linked := Document(link), "title", value="Mine")
    linked.save()
    assert link.is_symlink()
    assert (document.path.read_text("utf-8"), document.path.stat().st_mode & 0o777) == (linked.text, 0o640)


@pytest.mark.parametrize(
    ("path", "value", "place"),
    [
        (("materials", "clay", "cohesion"), -1, None),
        (("materials", "clay", "poissons_ratio"), 0.5, None),
        (("materials", "clay", "unit_weight"), None, None),
        (("materials", "clay", "colour"), "red", None),
        (("regions", 0, "material"), "sand", None),
        (("monitors", "a.b c"), [99, 99], None),
        (("loads", 0), {"x": [1, 2]}, ("loads", 0, "pressure")),
        (("regions", 0, "polygon", 1), [30, 20], ("regions", 0, "polygon")),
    ],
)
def test_a_fault_is_placed_at_its_key_and_the_section_is_still_drawn(document, path, value, place):
    edit(document, *path, value=value)
    state = state_of(document)
    assert [each["path"] for each in state["problems"]] == [place or path]
    assert state["scene"][0]["kind"] == "region"


@pytest.mark.parametrize(
    "text", ["title = ", "regions = 3\nloads = [[nan], 2026-01-01]\nmaterials = [1]\nmonitors = 1"]
)
def test_any_text_can_be_shown(document, text):
    document.edit(text)
    assert json.loads(json.dumps(state_of(document), allow_nan=False))["problems"]


def test_a_key_whose_description_gives_a_unit_has_it_in_the_schema():
    tables = json.loads(schema_text())["$defs"]
    keys = {(table, key): about for table in tables for key, about in tables[table]["properties"].items()}
    measured = re.compile(r"^(kPa|kN|m|m/s|Hz|Seconds|Degrees)\b|\bin (g|m|s|Hz|kPa|seconds)\b")
    assert [
        key
        for key, about in keys.items()
        if measured.search(about.get("description", "")) and "unit" not in about
    ] == []
    assert keys["Material", "cohesion"]["unit"] == "kPa"


def test_a_changed_record_is_a_new_revision(document):
    (record := document.path.with_name("site.txt")).write_text("1")
    edit(document, "motion", "horizontal", value="site.txt")
    before = document.revision
    document.look_at_disk()
    assert document.revision == before
    record.write_text("22")
    document.look_at_disk()
    assert document.revision == before + 1


def test_text_that_was_typed_over_an_older_case_is_refused(document):
    typed = {"action": "text", "text": CASE + "# mine", "replaces": CASE}
    assert apply(typed, CASE, document.path.parent)[0].endswith("# mine")
    with pytest.raises(InputError, match="changed while you typed"):
        apply(typed, CASE.replace("12", "3"), document.path.parent)


def test_water_at_another_datum_is_warned_of(slope):
    assert slope({"water.table": [[0, -5], [40, -5]]}).warnings() == []
    assert "share a datum" in slope({"water.table": [[0, -95], [40, -95]]}).warnings()[0]
