import csv
import shutil

import pytest

from fem_slope.analyses.limit_equilibrium import limit_equilibrium
from fem_slope.report.files.folder import load_result
from fem_slope.studies.entry import study
from fem_slope.support.errors import InputError

COHESION = "materials.soil.cohesion.mean"


def swept(case, analysis="lem", folder=None, **keys):
    return study(case.updated({"study": {"analysis": analysis, **keys}}), folder, workers=1)


def test_each_row_is_the_analysis_of_its_own_case(bank):
    table = swept(bank, vary={COHESION: [5, 12], "options.method": ["bishop", "janbu"]}).columns()
    assert list(zip(table[COHESION], table["options.method"], strict=True)) == [
        (cohesion, method) for cohesion in (5, 12) for method in ("bishop", "janbu")
    ]
    for cohesion, method, fs in zip(table[COHESION], table["options.method"], table["fs"], strict=True):
        assert fs == limit_equilibrium(bank.updated({COHESION: cohesion}), method).fs


def test_variants_change_keys_together(bank):
    """Doubling the cohesion and the weight leaves Fs as it was."""
    doubled = {"materials": {"soil": {"unit_weight": 38, "cohesion": {"mean": 18}}}}
    table = swept(bank, variants={"as given": {}, "doubled": doubled}).columns()
    assert table["variant"] == ["as given", "doubled"]
    assert table["fs"][1] == pytest.approx(table["fs"][0], rel=1e-4)


def test_the_command_writes_one_tidy_table_and_a_plot(cli, bank_file, tmp_path):
    table = f'study={{analysis="reliability", options.method="bishop", vary.{COHESION}=[9, 400]}}'
    summary = cli("study", bank_file, "--set", table, "--workers", 2, "--json").json
    folder = tmp_path / "results" / "bank-study"
    rows = list(csv.DictReader((folder / "sweep.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert (summary["runs"], summary["failed"]) == (2, 0)
    assert [row[COHESION] for row in rows] == ["9", "400"]
    assert float(rows[0]["pf_interval.low"]) < float(rows[0]["pf"]) < float(rows[0]["pf_interval.high"])
    assert (folder / "figures" / "sweep-1.svg").exists()
    assert load_result(folder).columns()["pf"] == [row["outputs"]["pf"] for row in summary["rows"]]


def test_one_failing_run_is_recorded_and_the_rest_go_on(bank):
    circles = [{"x": 10, "y": 22, "radius": 19}, {"x": 10, "y": 90, "radius": 5}]
    result = swept(bank, vary={"surface.circle": circles})
    assert [row.status for row in result.rows] == ["done", "fault"]
    assert result.failed == 1
    assert result.rows[1].message in result.warnings[0]


def test_a_slope_that_falls_is_not_a_fault(bank):
    result = swept(bank.updated({"materials.soil.friction_angle": 15}), "run", vary={COHESION: [1, 30]})
    assert [row.status for row in result.rows] == ["collapsed", "done"]
    assert result.failed == 0


def test_new_values_are_added_and_a_changed_case_is_refused(bank, tmp_path):
    assert swept(bank, folder=tmp_path, vary={COHESION: [5, 12]}).computed == 2
    assert swept(bank, folder=tmp_path, vary={COHESION: [5, 8, 12]}).computed == 1
    with pytest.raises(InputError, match=r"\[pseudo_static\] has changed"):
        swept(bank.updated({"pseudo_static.kh": 0.1}), folder=tmp_path, vary={COHESION: [5]})
    with pytest.raises(InputError, match="has changed"):
        swept(bank, folder=tmp_path, vary={COHESION: [5]}, options={"method": "bishop"})


def test_paths_in_a_sweep_start_at_the_case_file(cli, bank_file, tmp_path):
    folder = tmp_path / "elsewhere"
    folder.mkdir()
    shutil.copy(bank_file, folder)
    for name, peak in (("weak.txt", 0.3), ("strong.txt", 0.6)):
        lines = (f"{step / 100} {peak * (step % 100 < 50) - peak / 2}" for step in range(400))
        (folder / name).write_text("time (s), acceleration (g)\n" + "\n".join(lines).replace(" ", ","))
    motion = 'motion={horizontal="el-centro-180"}'
    table = 'study={analysis="block", vary."motion.horizontal"=["weak.txt", "strong.txt"]}'
    rows = cli("study", folder / "bank.toml", "--set", motion, "--set", table, "--workers", 1, "--json").json[
        "rows"
    ]
    assert rows[0]["outputs"]["displacement"] < rows[1]["outputs"]["displacement"]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ('{analysis="lem"}', "nothing to sweep"),
        ('{vary."motion.pga"=[0.1]}', 'analysis = "lem"'),
        ('{analysis="lem", vary."pseudo_static.kh"=[]}', "at least one value"),
        ('{analysis="lem", vary."pseudo_static.kh"=[0.1, 0.1]}', "repeats"),
        ('{analysis="lem", vary."pseudo_static.kh"=[0.1, -1]}', "pseudo_static.kh = -1"),
        ('{analysis="lem", vary."pseudo_statc.kh"=[0.1]}', "did you mean 'pseudo_static'"),
        ('{analysis="lem", vary.options.methd=["bishop"]}', "did you mean 'method'"),
        ('{analysis="lem", vary.options.method=["bishup"]}', "did you mean 'bishop'"),
        ('{analysis="lem", vary.options.slices=["many"]}', "integer"),
        ('{analysis="lem", pga=[0.1]}', "uses no record"),
        ('{analysis="lem", samples=5, vary."pseudo_static.kh"=[0]}', "reliability.samples"),
        ('{analysis="design", vary."pseudo_static.kh"=[0]}', "options.target_beta"),
        ("{samples=2_000_000}", "past the limit"),
        ('{monitor="crst"}', "did you mean 'crest'"),
        ('{records=["missing.AT2"]}', "missing.AT2"),
        ("{limits=[-0.1]}", "limits"),
    ],
)
def test_bad_studies_are_refused(cli, bank_file, table, message):
    finished = cli("study", bank_file, "--set", f"study={table}", "--workers", 1)
    assert finished.status == 2
    assert message in finished.err
