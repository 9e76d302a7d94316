import csv
import errno
import json
import os
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest

import fem_slope
from fem_slope import InputError, load_result, save_result
from fem_slope.report.pages import time_history as history_report


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def small(slope):
    return fem_slope.strength_reduction(slope({"mesh.size": 5.0}))


def test_the_files_of_a_run(shaken, tmp_path):
    save_result(shaken, tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text(), parse_constant=pytest.fail)
    assert summary["format"] == 1
    assert summary["case"]["dynamics"]["time_step"] == 0.01
    assert fem_slope.Case(**summary["case"]) == shaken.case
    for name, response in shaken.responses.items():
        table = np.genfromtxt(tmp_path / f"history.{name}.csv", delimiter=",", names=True)
        assert table.dtype.names == (
            "time",
            "fs",
            "ps",
            "resisting",
            "driving",
            "crest_ux",
            "crest_uy",
            "crest_ax",
            "crest_ay",
        )
        own = summary["responses"][name]
        assert [own["fs_min"], own["ps_mean"]] == pytest.approx([table["fs"].min(), table["ps"].mean()])
        assert own["monitors"]["crest"]["peak_ax"] == pytest.approx(np.abs(table["crest_ax"]).max())
        last = list(ElementTree.parse(tmp_path / "fields" / f"{name}.pvd").iter("DataSet"))[-1]
        field = meshio.read(tmp_path / "fields" / last.get("file"))
        crest = np.abs(field.points - [26, 13, 0]).sum(axis=1).argmin()
        assert float(last.get("timestep")) == 3
        assert field.point_data["displacement"][crest, 0] == pytest.approx(
            response.monitors["crest"].final_ux
        )
    loaded = load_result(tmp_path)
    assert loaded.summary() == shaken.summary()
    assert (loaded.responses["elastic"].frames.stress == shaken.responses["elastic"].frames.stress).all()


def test_users_text_stays_text(slope, tmp_path):
    soil = slope().materials["soil"]
    changes = {
        "title": "<script>alert(1)</script>",
        "materials": {"=1+1 $x$ <b>泥岩": soil},
        "regions.0.material": "=1+1 $x$ <b>泥岩",
    }
    save_result(
        fem_slope.time_history(
            slope(changes | {"monitors": {"=A1,</script>": [26, 13]}, "motion.duration": 0.1})
        ),
        tmp_path,
    )
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<script>alert" not in page
    assert "<b>" not in page
    assert "=1+1 $x$ &lt;b&gt;泥岩" in (tmp_path / "figures" / "section.svg").read_text(encoding="utf-8")
    assert (
        next(csv.reader((tmp_path / "history.elastic.csv").read_text().splitlines()))[5]
        == "'=A1,</script>_ux"
    )


def test_a_new_result_replaces_its_own_files_and_no_others(shaken, small, tmp_path):
    save_result(shaken, tmp_path)
    mine = [tmp_path / "notes.txt", tmp_path / "fields" / "mine.vtu"]
    for path in mine:
        path.write_text("keep")
    save_result(small, tmp_path)
    assert [path.read_text() for path in mine] == ["keep", "keep"]
    assert not list(tmp_path.glob("history*"))
    assert load_result(tmp_path).trials == small.trials


@pytest.mark.parametrize("name", ["report.html", "trials.csv"])
def test_a_file_of_the_users_is_never_overwritten(small, tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="not from an earlier result"):
        save_result(small, tmp_path)
    assert snapshot(tmp_path) == {tmp_path / name: b"mine"}


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "No space left"), InputError)],
)
def test_an_interruption_or_a_full_disk_leaves_the_earlier_result_whole(
    shaken, small, tmp_path, monkeypatch, fault, raised
):
    def fail(_):
        raise fault

    save_result(small, tmp_path)
    before = snapshot(tmp_path)
    monkeypatch.setattr(history_report, "_history_csv", fail)
    with pytest.raises(raised):
        save_result(shaken, tmp_path)
    assert snapshot(tmp_path) == before


def test_an_unfinished_or_damaged_folder_is_refused(small, tmp_path):
    save_result(small, tmp_path)
    archive = tmp_path / "result.npz"
    archive.write_bytes(archive.read_bytes()[:-200])
    with pytest.raises(InputError, match="cannot be read"):
        load_result(tmp_path)
    Path(tmp_path, "summary.json").unlink()
    with pytest.raises(InputError, match="no finished result"):
        load_result(tmp_path)


@pytest.mark.parametrize("links", [True, pytest.param(False, marks=pytest.mark.thorough)])
@pytest.mark.parametrize("held", [".csv", "summary.json", "report.html", "manifest.json"])
def test_a_file_that_is_held_open_loses_neither_result(small, slope, tmp_path, monkeypatch, held, links):
    def replace(source, target, replace=os.replace):
        if str(target).endswith(held):
            raise PermissionError(errno.EACCES, "Permission denied")
        replace(source, target)

    def no_links(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    save_result(small, tmp_path)
    before, newer = (
        snapshot(tmp_path),
        fem_slope.limit_equilibrium(slope({"pseudo_static.kh": 0.1}), "bishop"),
    )
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", replace)
        if not links:
            patch.setattr(os, "link", no_links)
        with pytest.raises(InputError, match=f"{held}: .* close any program .* whole in .*new-result-1"):
            save_result(newer, tmp_path)
    assert {
        path: data for path, data in snapshot(tmp_path).items() if "new-result-1" not in path.parts
    } == before
    assert load_result(tmp_path / "new-result-1").fs == newer.fs
    save_result(newer, tmp_path)
    assert load_result(tmp_path).fs == newer.fs


def test_a_stale_file_that_is_held_open_loses_neither_result(shaken, small, tmp_path, monkeypatch):
    def unlink(path, unlink=os.unlink, **options):
        if path == tmp_path / "trials.csv":
            raise PermissionError(errno.EACCES, "Permission denied")
        unlink(path, **options)

    save_result(small, tmp_path)
    monkeypatch.setattr(os, "unlink", unlink)
    with pytest.raises(InputError, match="trials.csv"):
        save_result(shaken, tmp_path)
    assert load_result(tmp_path).trials == small.trials
    assert load_result(tmp_path / "new-result-1").summary() == shaken.summary()
