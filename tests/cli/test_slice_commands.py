import csv
from pathlib import Path

import pytest

from fem_slope import load_result
from fem_slope.analyses import verification


@pytest.fixture
def case(root):
    return lambda name: root / "fem_slope" / "published" / f"{name}.toml"


def test_lem_writes_a_report_that_reads_back(cli, case):
    summary = cli(
        "lem",
        case("acads-1b-tension-crack"),
        "--method",
        "all",
        "--yield-coefficient",
        "--json",
        "--out",
        "out",
    ).json
    assert summary["fs"] == summary["methods"]["spencer"]["fs"] == pytest.approx(1.592, rel=0.015)
    assert summary["surface"]["points"][-1][1] == pytest.approx(35 - 3.814, abs=0.01)
    with Path("out/slices.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert sum(float(row["strength"]) for row in rows) / sum(
        float(row["shear"]) for row in rows
    ) == pytest.approx(summary["fs"])
    assert {path.stem for path in Path("out/figures").iterdir()} == {"surface", "trials", "methods", "forces"}
    result = load_result("out")
    assert (result.ky, result.surface.circle.radius) == (
        summary["ky"],
        summary["surface"]["circle"]["radius"],
    )


def test_a_given_surface_is_used_unless_a_search_is_asked_for(cli, case):
    given = cli("lem", case("fredlund-krahn-dry"), "--json").json
    searched = cli("lem", case("fredlund-krahn-dry"), "--search", "circular", "--json").json
    assert (given["search"], given["ky"]) == ("given", None)
    assert searched["fs"] < 0.98 * given["fs"]


def test_an_unbounded_fs_is_null(cli, case):
    assert (
        cli("lem", case("prandtl-footing"), "--set", "loads=[]", "--json", "--out", "level").json["fs"]
        is None
    )
    away = ["--set", 'surface.slides_toward="left"', "--out", "away"]
    assert "unbounded" in cli("lem", case("fredlund-krahn-dry"), *away).out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["lem", "acads-3b-given-surface", "--method", "bishop"], "surface.polyline has none"),
        (["lem", "acads-1a", "--method", "spenser"], "spencer"),
        (["lem", "acads-1a", "--search", "wedge"], "circular"),
        (["lem", "acads-1a", "--slices", "2"], "from 10"),
        (["lem", "fredlund-krahn-dry", "--set", "surface.circle.y=90"], "does not cut"),
        (["reliability", "acads-1a"], "nothing is random"),
        (["reliability", "cho-2010-c-phi-field", "--sampler", "weighted-uniform"], "monte-carlo"),
        (["required-fs", "railway-embankment", "--target-beta", "nan"], "above 0"),
    ],
)
def test_bad_input_gets_one_message(cli, case, arguments, message):
    finished = cli(arguments[0], case(arguments[1]), *arguments[2:])
    assert (finished.status, finished.out) == (2, "")
    assert message in finished.err


@pytest.mark.parametrize(
    ("sampler", "search"), [("monte-carlo", "circular"), ("weighted-uniform", "fixed"), ("form", "fixed")]
)
def test_reliability_writes_a_report_that_reads_back(cli, case, sampler, search):
    options = [
        "--method",
        "ordinary",
        "--sampler",
        sampler,
        "--search",
        search,
        "--set",
        "reliability.samples=2000",
    ]
    summary = cli("reliability", case("railway-embankment"), *options, "--json", "--out", "out").json
    assert summary["pf"] == pytest.approx(0.031, abs=0.01)
    assert (summary["pf_interval"] is None) == (summary["design_point"] is not None) == (sampler == "form")
    assert load_result("out").pf == summary["pf"]
    assert "mathdefault" not in Path("out/report.html").read_text("utf-8")


def test_required_fs_reaches_its_target(cli, case):
    options = ["--method", "ordinary", "--set", "reliability.samples=4000"]
    summary = cli(
        "required-fs", case("railway-embankment"), "--target-beta", 2.5, *options, "--json", "--out", "out"
    ).json
    assert summary["beta"] == pytest.approx(2.5, abs=1e-3)
    assert load_result("out").fs == summary["fs"] > summary["present"]["fs"]


def test_verify_says_when_a_check_fails(cli, monkeypatch):
    rows = cli("verify", "fredlund-krahn-dry", "--json", "--out", "out").json["checks"]
    assert [row["passed"] for row in rows] == [True] * 4
    assert load_result("out").checks[0].source.startswith("Fredlund")
    monkeypatch.setattr(verification, "solve", lambda check: 1.1 * check.published)
    finished = cli("verify", "fredlund-krahn-dry")
    assert (finished.status, finished.out.count("FAIL")) == (1, 4)
