"""check reads all that any command will, and two odd inputs get plain answers."""

from pathlib import Path

import pytest

import fem_slope
from fem_slope import Case, InputError, check_case


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"records": ["no-such-file.AT2"]}, "no-such-file.AT2: the record does not exist"),
        ({"records": [{"horizontal": "el-centro-270", "vertical": "up.AT2"}]}, "up.AT2"),
        ({"monitor": "crst"}, "did you mean 'crest'"),
        ({"samples": 10_000_000}, "past the limit"),
        ({"analysis": "block", "records": ["el-centro-270", "lost.txt"]}, "lost.txt"),
        ({"analysis": "run", "vary": {"motion.horizontal": ["el-centro-270", "lost.txt"]}}, "lost.txt"),
        ({"analysis": "lem", "vary": {"materials.soil.cohesoin": [5, 10]}}, "did you mean 'cohesion'"),
        ({"analysis": "lem", "vary": {"options.metod": ["bishop"]}}, "did you mean 'method'"),
        ({"analysis": "lem", "vary": {"options.method": ["bishop", "spenser"]}}, "spenser"),
        ({"analysis": "design", "vary": {"pseudo_static.kh": [0]}}, "target_beta"),
        (
            {
                "analysis": "lem",
                "variants": {"b": {"regions": [], "mesh.size": None, "mesh.file": "lost.msh"}},
            },
            "lost.msh",
        ),
    ],
)
def test_what_would_stop_a_study_stops_check(slope, study, message):
    with pytest.raises(InputError, match=message):
        check_case(slope({"study": study}))


def test_a_sound_study_is_quiet_and_a_doubtful_run_is_named(slope):
    assert check_case(slope({"study": {"records": ["el-centro-180"], "pga": [0.1, 0.2]}})).warnings == ()
    sweep = {"analysis": "lem", "vary": {"materials.soil.unit_weight": [19, 1_900]}}
    (warning,) = check_case(slope({"study": sweep})).warnings
    assert warning.startswith("With materials.soil.unit_weight = 1900:")
    circles = {"analysis": "lem", "vary": {"surface.circle": [{"x": 0, "y": 99, "radius": 5}]}}
    assert "does not cut the section" in check_case(slope({"study": circles})).warnings[0]


@pytest.mark.parametrize("analysis", [check_case, fem_slope.limit_equilibrium, fem_slope.strength_reduction])
def test_a_pond_drawn_as_soil_is_sent_to_water(facing, analysis):
    with pytest.raises(InputError, match=r"materials.pond .* \[water\]"):
        analysis(facing("pond-as-material"))


def test_a_pond_drawn_with_no_water_table_is_sent_there_too(drawn):
    case = drawn("pond-as-material", {"water": None})
    assert "[water]" in case.warnings()[0]
    with pytest.raises(fem_slope.ConvergenceError, match=r"\[water\]"):
        fem_slope.limit_equilibrium(case, "bishop")


@pytest.mark.parametrize(
    ("tail", "options"),
    [
        (f"[study]\nanalysis = 'lem'\n[study.vary{'.a' * 900}]\nb = [1]", []),
        (f"[monitors]\ncrest = {'[' * 300}{']' * 300}", []),
        (f"[monitors]\ncrest = {'[' * 3_000}{']' * 3_000}", []),
        ("", ["--set", f"study{'.a' * 3_000}=1"]),
    ],
    ids=["tables", "lists", "too deep to parse", "--set"],
)
def test_endless_nesting_is_refused_plainly(cli, root, tail, options):
    Path("case.toml").write_text((root / "tests/data/slopes/leaning-side.toml").read_text() + tail)
    done = cli("lem", "case.toml", *options)
    assert done.status == 2
    assert "recursion" not in done.err.lower()
    assert len(done.err) < 300


def test_a_table_that_holds_itself_is_refused():
    loop = {}
    loop["a"] = loop
    with pytest.raises(InputError, match="nested"):
        Case(study={"vary": loop})
