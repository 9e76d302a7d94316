"""The title block, the verdict, and the same report in Word."""

import datetime
import hashlib
import html
import pickle
import re
import shutil
import sys
from dataclasses import replace

import docx
import pytest

import fem_slope
from fem_slope.report.front import front_of, judgement
from fem_slope.support.verdict import Assessment, Verdict

HOSTILE = '</style><script>alert(1)</script> "; } & <w:p/> 边坡\x07'
# An infinite slope has Fs = tan φ / tan β, and (1 − kh tan β) tan φ / (kh + tan β) under a coefficient.
WEDGE = """
[materials.sand]
unit_weight = 20
cohesion = 0
friction_coefficient = { mean = 0.6, std = 0.1 }
[[regions]]
material = "sand"
polygon = [[0, 0], [30, 0], [30, 10], [10, 10]]
[surface]
polyline = [[0, 0], [25, 10]]
[motion]
horizontal = "pulse.txt"
"""
STATIC, SEISMIC = 0.6 / 0.4, 0.96 * 0.6 / 0.5


@pytest.fixture
def wedge(tmp_path):
    (tmp_path / "wedge.toml").write_text(WEDGE)
    (tmp_path / "pulse.txt").write_text(
        "time (s) acceleration (g)\n" + "".join(f"{n / 100} {0.4 * (0 < n <= 50)}\n" for n in range(300))
    )
    return lambda changes=None: fem_slope.load_case(tmp_path / "wedge.toml", changes)


def outcomes(result):
    return {each.criterion: each.outcome for each in result.verdicts}


def digest(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def test_no_criterion_is_invented(wedge, shaken):
    assert fem_slope.limit_equilibrium(wedge()).verdicts == shaken.verdicts == ()


def test_one_analysis_judges_the_static_and_the_seismic_fs(wedge):
    criteria = {"static_fs": 1.45, "seismic_fs": 1.2, "displacement": 0.1}
    result = fem_slope.limit_equilibrium(wedge({"criteria": criteria, "pseudo_static.kh": 0.1}))
    assert outcomes(result) == {"static_fs": "met", "seismic_fs": "not met", "displacement": "not assessed"}
    assert [each.value for each in result.verdicts] == [pytest.approx(STATIC), pytest.approx(SEISMIC), None]
    assert result.fs == pytest.approx(SEISMIC)


@pytest.mark.parametrize("kv", [0, 0.05])
def test_a_static_fs_is_not_passed_off_as_a_seismic_one(wedge, kv):
    result = fem_slope.limit_equilibrium(
        wedge({"criteria.seismic_fs": 1.1, "pseudo_static.kv": kv}), yield_coefficient=True
    )
    assert outcomes(result) == {"seismic_fs": "not assessed"}
    assert "criteria.seismic_fs" in result.unused_keys


@pytest.mark.parametrize(("limit", "outcome"), [(0.05, "met"), (0.0228, "undecided"), (0.01, "not met")])
def test_a_probability_is_judged_by_its_whole_interval(wedge, limit, outcome):
    """It is Φ(−2), since the wedge fails at tan φ = 0.4."""
    case = wedge({"criteria.failure_probability": limit, "reliability.samples": 5_000})
    assert outcomes(fem_slope.failure_probability(case)) == {"failure_probability": outcome}


def test_the_block_is_judged_in_its_worse_polarity(wedge):
    """Newmark's (1965) rectangular pulse: A t² (A − ky) / 2 ky."""
    result = fem_slope.sliding_block(
        wedge({"criteria.displacement": 0.4, "motion.polarity": "reversed"}), 0.2
    )
    assert result.verdicts[0].value == pytest.approx(9.80665 * 0.4 * 0.25 * 0.2 / 0.4, rel=0.02)
    assert outcomes(result) == {"displacement": "not met"}


def test_an_fs_that_yielding_holds_up_meets_nothing(shaken):
    response = shaken.responses["mohr-coulomb"]
    assert 1 < response.fs_min < 1.1
    criteria = {"static_fs": 1.2, "seismic_fs": 1.0, "displacement": 2 * response.largest_displacement}
    whole = replace(shaken.shaking, left_out=0.0)
    result = replace(shaken, case=shaken.case.updated({"criteria": criteria}), shaking=whole)
    assert outcomes(result) == {"static_fs": "met", "seismic_fs": "undecided", "displacement": "met"}
    static, seismic, _ = front_of(result).judgements
    assert any("closed box" in each or "record" in each for each in seismic.warnings)
    assert static.warnings == ()


@pytest.mark.parametrize(("limit", "outcome"), [(5.0, "undecided"), (1e-4, "not met")])
def test_a_record_that_is_cut_short_can_only_fail_a_criterion(wedge, limit, outcome):
    result = fem_slope.sliding_block(wedge({"criteria.displacement": limit, "motion.duration": 0.2}), 0.2)
    assert outcomes(result) == {"displacement": outcome}
    assert judgement(result.verdicts[0]).value.endswith(" m or more")


def test_a_verdict_says_when_the_user_has_kept_it_from_weaker_surfaces(slope):
    def caveats(case):
        return (
            fem_slope.limit_equilibrium(case.updated({"criteria.static_fs": 1.1}), "bishop")
            .verdicts[0]
            .found.warnings
        )

    assert not any("surface was" in each or "search covered" in each for each in caveats(slope()))
    assert "beyond which a surface" in caveats(slope({"surface.entry": [37, 39]}))[-1]
    assert (
        "Only the given surface" in caveats(slope({"surface.circle": {"x": 15, "y": 18, "radius": 15}}))[-1]
    )


def test_a_study_judges_the_displacement_that_the_user_names(slope):
    criteria = {"displacement": 0.123, "exceedance_probability": 0.1}
    changes = {"criteria": criteria, "mesh.size": 6.0, "motion.duration": 0.2}
    result = fem_slope.study(slope(changes | {"study": {"samples": 8, "frozen_stress": False}}), workers=1)
    assert 0.123 in result.limits
    assert outcomes(result) == {"exceedance_probability": "undecided"}  # eight samples cannot show 0.1


def test_an_annual_rate_is_judged(root):
    stored = fem_slope.load_result(root / "tests/data/format-1-additions/results/hazard")
    rate = stored.hazard[0]
    for limit, outcome in ((2 * rate.interval[1], "met"), (rate.interval[0] / 2, "not met")):
        case = stored.case.updated({"criteria": {"displacement": rate.limit, "annual_rate": limit}})
        assert outcomes(replace(stored, case=case, warnings=())) == {"annual_rate": outcome}


def test_a_chance_of_passing_a_displacement_needs_that_displacement(wedge):
    with pytest.raises(fem_slope.InputError, match="criteria.displacement is missing"):
        wedge({"criteria.annual_rate": 1e-4})


def test_rounding_never_hides_why_a_criterion_is_not_met():
    words = judgement(Verdict("static_fs", 1.3, True, Assessment(1.29996, "", ())))
    assert (words.value, words.outcome) == ("1.29996", "not met")


def test_the_digests_are_of_the_files_as_they_were_read(wedge, tmp_path):
    files = {name: digest(tmp_path / name) for name in ("wedge.toml", "pulse.txt")}
    result = fem_slope.sliding_block(wedge({"motion.pga": 0.5}).updated({"title": "Later"}), 0.2)
    for name in files:
        (tmp_path / name).write_text("changed since")
    fem_slope.save_result(result, tmp_path / "out")
    for each in (result, fem_slope.load_result(tmp_path / "out"), pickle.loads(pickle.dumps(result))):
        front = front_of(each)
        assert {name: sha for _, name, sha in front.files.rows} == files
        assert front.changes == "Changed from the case file: motion.pga = 0.5; title = 'Later'."
        assert abs(datetime.date.fromisoformat(front.fields["Date"]) - datetime.date.today()).days <= 1


def test_a_stored_result_is_not_drawn_on_a_drawing_that_has_changed(root, tmp_path):
    for name in ("drawn-water.toml", "drawn-water.dxf"):
        shutil.copy(root / "tests/data/format-1-additions" / name, tmp_path)
    result = fem_slope.limit_equilibrium(fem_slope.load_case(tmp_path / "drawn-water.toml"), "bishop")
    assert [each.sha256 for each in result.provenance.files][1:] == [digest(tmp_path / "drawn-water.dxf")]
    fem_slope.save_result(result, tmp_path / "out")
    with (tmp_path / "drawn-water.dxf").open("a") as file:
        file.write("\n")
    with pytest.raises(fem_slope.InputError, match="drawn-water.dxf has changed"):
        fem_slope.save_result(fem_slope.load_result(tmp_path / "out"), tmp_path / "again")


def test_a_result_of_the_first_release_claims_no_date_and_keeps_its_version(root):
    front = front_of(fem_slope.load_result(root / "tests/data/format-1/results/run"))
    assert (front.fields["Date"], front.fields["Program"]) == ("not recorded", "fem_slope 0.1.0")


def test_the_page_and_the_word_file_have_the_same_numbered_content(wedge, cli, tmp_path):
    wedge()
    with (tmp_path / "wedge.toml").open("a") as file:
        file.write("[criteria]\nstatic_fs = 1.6\n")
    named = f"report.project={HOSTILE!r}".replace("\\x07", "").replace("'", "'''")
    finished = cli(
        "lem", "wedge.toml", "--out", "out", "--set", named, "--set", "materials.sand.unit_weight=2", "--json"
    )
    assert finished.json["verdicts"]["static_fs"]["outcome"] == "not met"
    assert cli("report", "out", "--word").status == 0
    page, word = (
        (tmp_path / "out/report.html").read_text("utf-8"),
        docx.Document(tmp_path / "out/report.docx"),
    )
    assert "<script>" not in page
    assert page.count("</style>") == 1
    verdict = page[page.index('<table class="verdict">') : page.index('<div class="findings">')]
    assert "Not met, with warnings" in verdict
    assert html.escape(finished.json["warnings"][0][:30]) in verdict

    def found(pattern):
        return [html.unescape(each) for each in re.findall(pattern, page)]

    paragraphs = [each.text for each in word.paragraphs]
    headings = [each.text for each in word.paragraphs if each.style.name == "Heading 1"]
    assert headings == found("<h2>(.*)</h2>")
    assert [each.partition(".")[0] for each in headings] == [str(n + 1) for n in range(len(headings))]
    assert [each for each in paragraphs if re.match(r"Figure \d", each)] == found("<figcaption>(.*)<")
    assert len(word.inline_shapes) == page.count("<img") > 1
    cells = [cell.text for table in word.tables for row in table.rows for cell in row.cells]
    assert set(found("<td>(.*?)</td>")) <= set(cells)
    assert HOSTILE[:-1] in cells
    assert (round(word.sections[0].page_width.mm), round(word.sections[0].page_height.mm)) == (210, 297)


def test_word_takes_characters_that_xml_cannot_hold(wedge, tmp_path):
    result = fem_slope.limit_equilibrium(wedge({"title": HOSTILE, "report.author": HOSTILE}))
    fem_slope.save_result(result, tmp_path / "out", word=True)
    assert docx.Document(tmp_path / "out/report.docx").paragraphs[0].text == HOSTILE[:-1] + "\ufffd"


def test_without_its_extra_word_says_what_to_install(root, cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "docx", None)
    finished = cli("report", root / "tests/data/format-1/results/lem", "--word", "--out", "out")
    assert finished.status == 2
    assert "pip install" in finished.err
