import tomllib
from pathlib import Path

import numpy as np
import pytest

from fem_slope.analyses.laboratory import laboratory_statistics
from fem_slope.case.materials import Material
from fem_slope.report.folder import load_result
from fem_slope.support.errors import InputError

COHESION = [12.1, 15.4, 14.2, 21.8, 9.6, 16.3, 13.5, 18.0]
FRICTION = [24.5, 27.1, 26.0, 22.3, 31.2, 25.4, 28.8, 23.9]
ROWS = "".join(f"{c},{phi}\n" for c, phi in zip(COHESION, FRICTION, strict=True))
LABELLED = "".join(f"S-{n},{row}\n" for n, row in enumerate(ROWS.splitlines()))


@pytest.fixture
def statistics(tmp_path):
    def compute(text, **options):
        (tmp_path / "tests.csv").write_text(text, encoding="utf-8")
        return laboratory_statistics(tmp_path / "tests.csv", **options)

    return compute


def test_the_worked_example(cli):
    Path("tests.csv").write_text("cohesion,friction_angle\n" + ROWS)
    found = cli("stats", "tests.csv", "--json", "--out", "out").json
    column = found["columns"]["cohesion"]
    assert [column[key] for key in ("mean", "std", "fuzzy_mean", "fuzzy_std")] == pytest.approx(
        [15.1125, 3.7311, 14.8518, 3.0078], abs=5e-5
    )
    assert column["cov"] == pytest.approx(3.7311 / 15.1125, rel=1e-4)
    assert found["correlations"]["cohesion"]["friction_angle"] == pytest.approx(
        np.corrcoef(COHESION, FRICTION)[0, 1]
    )
    assert load_result("out").summary()["columns"] == found["columns"]
    assert "cohesion = { mean = 14.8518, std = 3.0078 }" in cli("stats", "tests.csv").out


def test_the_block_is_a_material_like_the_one_given_by_its_tests(statistics):
    rows = "".join(f"{c / 1000},{phi},19\n" for c, phi in zip(COHESION, FRICTION, strict=True))
    result = statistics("c' (MPa),φ (°),Unit weight [kN/m³]\n" + rows, material="粉质 黏土")
    pasted = Material(**tomllib.loads(result.materials_block)["materials"]["粉质 黏土"])
    direct = Material(unit_weight=19, cohesion={"tests": COHESION}, friction_angle={"tests": FRICTION})
    assert list(result.columns) == ["c' (MPa)", "φ (°)", "Unit weight [kN/m³]"]
    assert pasted.unit_weight == 19 and pasted.correlation < 0
    for key, variable in direct.random_variables.items():
        assert pasted.random_variables[key].moments == pytest.approx(variable.moments, rel=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        ROWS,
        "c,phi\nkPa,deg\n" + ROWS,
        "Sample,c,phi\n" + LABELLED,
        "Direct shear tests,,\nProject,1042,\n,,\nSample,c,phi\n" + LABELLED,
        "Sample,c,phi\n" + LABELLED + "Mean,15.1,26.2\nStd. dev.,3.7,2.8\nTested in the drained state\n",
        "No.,c,phi\n" + LABELLED.replace("S-", ""),
        "黏聚力（kPa），内摩擦角（°）\n" + ROWS.replace(",", "，"),
        "c phi\n" + ROWS.replace(",", "   "),
    ],
)
def test_what_surrounds_the_tests_is_left_out(statistics, text):
    assert [list(column.values) for column in statistics(text).columns.values()] == [COHESION, FRICTION]


@pytest.mark.parametrize("heading", ["cohesion\n", "Site A, 2024\ncohesion (kPa)\n", "strength\n"])
@pytest.mark.parametrize("mark", ".,")
def test_a_single_column(statistics, heading, mark):
    (column,) = statistics(heading + "\n".join(map(str, COHESION)).replace(".", mark)).columns.values()
    assert list(column.values) == COHESION


def test_empty_cells_shorten_one_column_and_leave_pairs_aligned(statistics):
    result = statistics("c,phi\n1,2\n2,\n3,6\n,1\n5,10\n")
    assert [len(column.values) for column in result.columns.values()] == [4, 4]
    assert result.correlations["c"]["phi"] == pytest.approx(1)


def test_equal_results_have_no_deviation_or_correlation(statistics):
    result = statistics("c,phi\n0,30\n0,31\n0,35\n")
    assert (result.columns["c"].fuzzy_std, result.columns["c"].cov, result.correlations["c"]["phi"]) == (
        0,
        None,
        None,
    )


def test_several_materials_in_one_table(statistics):
    text = "Material,c\nClay,10\n,12\n,14\nSand,1\nSand,2\nSand,3\n"
    assert "pooled" in statistics(text).warnings[0]
    assert statistics(text, material="clay").columns["c"].mean == 12
    with pytest.raises(InputError, match="did you mean 'sand'"):
        statistics(text, material="snad")


def test_thousands_separators_follow_the_rest_of_the_file(statistics):
    for text in ('E,c\n"60,000",1.5\n"61,000",2\n"62,000",3\n', "E;c\n60.000;1,5\n61.000;2\n62 000;3\n"):
        assert statistics(text).columns["E"].mean == 61_000


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("c,phi\n1,2\n3,4\n", "three or more tests"),
        ("c,phi\n1,2\n3,n/a\n4,5\n6,7\n", "line 3: 'n/a' in the column 'phi'"),
        ("strength\n1\n2\n3\nlost\n4\n", "line 5: 'lost'"),
        ("c\n1\n2\n3\nnan\n", "line 5: 'nan'"),
        ("c\n12 kPa\n13 kPa\n14\n", "'12 kPa' in the column"),
        ("c,phi\n12,1,24,5\n15,4,27,1\n14,2,26\n", "decimal marks"),
        ('E\n"60,000"\n"61,000"\n"62,000"\n', "thousands"),
        ("c,C\n1,2\n3,4\n5,6\n", "two columns"),
        ("cohesion,1,2,3\nphi,4,5,6\nunit weight,7,8,9\n", "along the rows"),
        ("just words\n", "no numbers"),
    ],
)
def test_refusals(statistics, text, message):
    with pytest.raises(InputError, match=message):
        statistics(text)


def test_a_heading_stays_text_in_the_files(cli):
    Path("tests.csv").write_text("=1+1,<script>\n" + ROWS)
    assert cli("stats", "tests.csv", "--out", "out").status == 0
    assert "\n'=1+1," in Path("out/statistics.csv").read_text()
    assert "&lt;script&gt;" in Path("out/report.html").read_text(encoding="utf-8")
