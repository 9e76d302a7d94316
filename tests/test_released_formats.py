"""Case files and result folders of every released format must open, whole."""

import json
import tomllib
from pathlib import Path

import pytest

import fem_slope
from fem_slope.case.template import schema_text
from fem_slope.report.files.folder import summary_text
from fem_slope.support.result import Result

DATA = Path(__file__).parent / "data"
CASES, RESULTS = sorted(DATA.glob("format-*/*.toml")), sorted(DATA.glob("format-*/results/*"))


def holds(new, old):
    """A later release may add fields, but keeps every old one."""
    if isinstance(old, dict):
        return all(holds(new[key], value) for key, value in old.items() if key not in ("format", "version"))
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == (pytest.approx(old) if isinstance(old, float) else old)


def keys(value):
    if isinstance(value, dict):
        return set(value) | keys(list(value.values()))
    return set().union(*map(keys, value)) if isinstance(value, list) else set()


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_a_released_case_opens_and_runs(path):
    case = fem_slope.load_case(path)
    assert keys(tomllib.loads(path.read_text("utf-8"))) <= keys(case.model_dump(mode="json"))
    assert 1 < fem_slope.limit_equilibrium(case).fs < 2
    if case.motion:
        assert len(fem_slope.time_history(case).responses["elastic"].time) == 31
    if case.study:
        assert fem_slope.study(case, workers=1).failed == 0


def test_the_kept_cases_use_every_key():
    schema = json.loads(schema_text())
    known = {key for table in [schema, *schema["$defs"].values()] for key in table.get("properties", {})}
    assert known <= keys([tomllib.loads(path.read_text("utf-8")) for path in CASES])


@pytest.mark.parametrize("folder", RESULTS, ids=lambda folder: folder.name)
def test_a_released_result_opens_whole_and_makes_its_report_again(folder, tmp_path):
    result = fem_slope.load_result(folder)
    assert holds(json.loads(summary_text(result)), json.loads((folder / "summary.json").read_text("utf-8")))
    assert fem_slope.save_result(result, tmp_path).stat().st_size > 1_000


def test_every_kind_of_result_is_kept():
    public = [getattr(fem_slope, name) for name in fem_slope.__all__]
    kinds = {each for each in public if each in Result.__subclasses__()}
    assert {type(fem_slope.load_result(folder)) for folder in RESULTS} == kinds
