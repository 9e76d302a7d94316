import tomllib
from datetime import date
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from fem_slope.analyses.laboratory import laboratory_statistics
from fem_slope.case.materials import Material
from fem_slope.report.files.folder import load_result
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


INPUTS = Path(__file__).parents[1] / "data" / "inputs"


def material_of(result):
    (material,) = tomllib.loads(result.materials_block)["materials"].values()
    return material


def test_a_chinese_footer_of_statistics(findings):
    result = laboratory_statistics(INPUTS / "lab-footer-cn.csv")
    assert result.columns["黏聚力(kPa)"].fuzzy_std == pytest.approx(3.89, abs=0.005)
    assert findings(result)[:2] == [
        "The 6 tests are lines 2 to 7.",
        "The material takes cohesion from '黏聚力(kPa)', friction_angle from '内摩擦角(°)'.",
    ]


@pytest.mark.parametrize(
    "footer",
    [
        "n,8,8\nMean value,15.1,26.2\nCoeff. of variation,0.25,0.11\nCharacteristic value,12,24\n",
        "Mean,15.1,26.2\nAdopted,12,24\n",
        "Keskiarvo,15.11,26.15\nValittu,12,24\n",
        ",15.1,26.15\n,3.73,2.85\n",
        "Clay average,15.1,26.2\n5% fractile,9,22\n",
    ],
)
def test_other_footers(statistics, footer):
    result = statistics("Sample,c,phi\n" + LABELLED + footer)
    assert [list(column.values) for column in result.columns.values()] == [COHESION, FRICTION]
    assert "left out" in result.warnings[0]


def test_labels_in_the_last_column_or_none(statistics):
    lines = [line.split(",") for line in (INPUTS / "lab-footer-cn.csv").read_text("utf-8").splitlines()]
    assert len(statistics("\n".join(",".join(cells[::-1]) for cells in lines)).lines) == 6
    assert (
        "Line 8 is used as a test"
        in statistics("\n".join(",".join(cells[1:]) for cells in lines)).warnings[0]
    )


def test_headings_that_run_over_two_lines(statistics):
    result = statistics('"c\n(kPa)","phi\n(deg)"\n' + ROWS)
    assert (list(result.used.values()), result.lines[0]) == (["c (kPa)", "phi (deg)"], 4)


@pytest.mark.parametrize("last", ["S-9,15.1,26.15", "Retest,30,20"])
def test_a_last_test_is_not_taken_for_a_footer(statistics, last):
    assert len(statistics(f"Sample,c,phi\n{LABELLED}{last}\n").lines) == 9


def test_samples_lettered_up_to_n_are_all_tests(statistics):
    assert len(statistics("Sample,c\nL,1\nM,2\nN,3\nO,5\n").lines) == 4


@pytest.mark.parametrize(
    "heading", ["Material_ID", "Soil name", "Stratum no.", "Lithology", "土层名称", "Whatever"]
)
def test_a_column_of_materials_under_any_name(statistics, heading):
    text = (INPUTS / "lab-material-ignored.csv").read_text().replace("Material_ID", heading)
    clay = statistics(text, material="clay")
    assert (material_of(clay)["cohesion"]["mean"], clay.lines, clay.warnings) == (30, (2, 3, 4), ())
    assert "clay, sand are pooled" in statistics(text).warnings[0]


def test_materials_as_titles_with_their_own_means(statistics):
    text = "No,c\nSoft clay,\n1,10\n2,12\n3,14\nMean,12\nSand,\n4,1\n5,2\n6,6\nMean,3\n"
    assert statistics(text, material="soft_clay").columns["c"].mean == 12
    assert statistics(text, material="sand").columns["c"].mean == 3
    assert "pooled" in statistics(text).warnings[-1]


@pytest.mark.parametrize("name", ["lab-su-with-phi.csv", "lab-uniformity-cu.csv"])
def test_what_only_looks_like_a_cohesion(name):
    result = laboratory_statistics(INPUTS / name)
    assert list(material_of(result)) == ["friction_angle"]
    assert len(result.warnings) == 1


@pytest.mark.parametrize(
    ("header", "row", "used"),
    [
        (
            "Su (kPa),c' (kPa),phi' (deg)",
            (60, 5, 27),
            {"cohesion": "c' (kPa)", "friction_angle": "phi' (deg)"},
        ),
        (
            "c (kPa),c' (kPa),phi' (deg)",
            (20, 5, 27),
            {"cohesion": "c' (kPa)", "friction_angle": "phi' (deg)"},
        ),
        ("cu (kPa),phi (deg)", (60, 27), {"friction_angle": "phi (deg)"}),
        ("cu (kPa),phi_u (deg)", (60, 2), {"cohesion": "cu (kPa)", "friction_angle": "phi_u (deg)"}),
        ("D10,Cu (kPa)", (0.1, 60), {"cohesion": "Cu (kPa)"}),
        ("c,f,phi", (10, 35, 0.4), {"cohesion": "c"}),
        ("C (%),gamma", (10, 1.9), {}),
    ],
)
def test_the_columns_that_make_a_material(statistics, header, row, used):
    rows = "".join(",".join(f"{value * factor:.4f}" for value in row) + "\n" for factor in (0.9, 1, 1.1))
    assert statistics(f"{header}\n{rows}").used == used


@pytest.fixture
def workbook(tmp_path):
    def save(change=lambda book: None):
        book = openpyxl.Workbook()
        book.active.append(["Shear tests for the cutting"])
        for name, scale in (("Clay", 1), ("Sand", 0.1)):
            sheet = book.create_sheet(name)
            sheet.append(["Direct shear"])
            sheet.append([])
            sheet.append(["Sample", "Tested", "c", "phi"])
            sheet.append([None, None, "kPa", "deg"])
            for number, (c, phi) in enumerate(zip(COHESION, FRICTION, strict=True)):
                sheet.append([f"S{number}", date(2024, 3, 1), scale * c, phi])
            sheet.append(["Mean", None, "=AVERAGE(C5:C12)", "=AVERAGE(D5:D12)"])
        change(book)
        book.save(tmp_path / "tests.xlsx")
        return tmp_path / "tests.xlsx"

    return save


def test_a_workbook(workbook, cli):
    found = cli("stats", workbook(), "--json").json
    assert found["columns"]["c (kPa)"]["fuzzy_std"] == pytest.approx(3.0078, abs=5e-5)
    assert "The 8 tests are rows 5 to 12 of the sheet 'Clay'." in cli("stats", workbook()).out
    assert "'Clay' is read, and not 'Sand'" in found["warnings"][0]
    for option in ("--sheet", "--material"):
        assert cli("stats", workbook(), option, "sand", "--json").json["columns"]["c (kPa)"][
            "mean"
        ] == pytest.approx(1.51125)
    assert "did you mean 'Sand'" in cli("stats", workbook(), "--sheet", "and").err


def test_hidden_rows_formulas_and_damage_in_a_workbook(workbook):
    hidden = workbook(lambda book: setattr(book["Clay"].row_dimensions[6], "hidden", True))
    assert "hides are used: 6" in laboratory_statistics(hidden).warnings[-1]
    path = workbook(lambda book: book["Clay"].cell(7, 3, "=1+2"))
    with pytest.raises(InputError, match="sheet 'Clay', line 7: 'an uncalculated formula'"):
        laboratory_statistics(path)
    path.write_bytes(path.read_bytes()[:-300])
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        laboratory_statistics(path)
