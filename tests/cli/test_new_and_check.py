import json
import math
import re
import tomllib
from pathlib import Path

import numpy as np
import pytest

from fem_slope.analyses.limit_equilibrium import limit_equilibrium
from fem_slope.case.loading import load_case
from fem_slope.report.files.folder import load_result


@pytest.mark.parametrize(("height", "angle"), [(10, 30), (0.5, 90), (3, 5), (25, 55), (300, 40)])
def test_a_new_slope_has_its_shape_and_stands(cli, height, angle):
    assert cli("new", "我的 边坡/cut.v2", "--height", height, "--angle", angle).status == 0
    case = load_case("我的 边坡/cut.v2.toml")
    run, rise = np.subtract(case.monitors["crest"], case.monitors["toe"])
    assert (rise, math.degrees(math.atan2(rise, run))) == pytest.approx((height, angle), rel=1e-3)
    assert limit_equilibrium(case, "bishop").fs > 1.3
    assert case.warnings() == []


def test_the_commented_keys_are_valid_when_switched_on(cli):
    cli("new", "cut")
    Path("all.toml").write_text(re.sub(r"(?m)^# (\[|\w+ = )", r"\1", Path("cut.toml").read_text()))
    case = load_case("all.toml")
    assert case.water and case.loads and case.mesh.size and case.dynamics.base == "compliant"


def test_new_overwrites_no_case_and_refuses_impossible_shapes(cli):
    Path("cut.toml").write_text("mine")
    for arguments in (["cut"], ["a", "--angle", 95], ["a", "--height", "nan"], ["a", "--height", 0], ["."]):
        assert cli("new", *arguments).status == 2
    assert [path.read_text() for path in Path().iterdir()] == ["mine"]


def test_the_schema_accepts_cases_and_catches_mistakes(cli, root):
    jsonschema = pytest.importorskip("jsonschema")
    cli("new", "cut")
    text = Path("cut.toml").read_text()
    schema = json.loads(Path(re.match(r"#:schema (.*)", text)[1]).read_text())
    assert schema == cli("schema").json
    jsonschema.Draft202012Validator.check_schema(schema)
    for validator in (jsonschema.Draft202012Validator(schema), jsonschema.Draft7Validator(schema)):
        for path in (
            Path("cut.toml"),
            *root.glob("examples/*.toml"),
            *root.glob("fem_slope/published/*.toml"),
        ):
            validator.validate(tomllib.loads(path.read_text(encoding="utf-8")))
        for old, new in (("pga =", "pag ="), ("pga = 0.2", "pga = -1"), ("[[0, 0]", '[[0, "a"]')):
            assert not validator.is_valid(tomllib.loads(text.replace(old, new))), new


def test_check_draws_the_section_mesh_and_motion(cli, root):
    found = cli("check", root / "examples/colluvium-circle.toml", "--json").json
    assert found["can_run"] and found["motion"] == {"samples": 1501, "dt": 0.01}
    assert found["section"]["area"] == pytest.approx(135 * 15 + 25 * (57 + 48 / 2))
    figures = {path.stem for path in Path("results/colluvium-circle-check/figures").iterdir()}
    assert figures == {"section", "mesh", "motion"}
    assert (
        len(load_result("results/colluvium-circle-check").mesh.triangles) == found["mesh"]["elements"] > 2000
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("motion.horizontal=lost.AT2", "does not exist"),
        ("mesh.size=0.001", "past the limit"),
        ("surface.circle={ x = 0, y = 500, radius = 1 }", "does not cut"),
    ],
)
def test_check_finds_what_loading_does_not(cli, root, change, message):
    finished = cli("check", root / "examples/colluvium.toml", "--set", change)
    assert finished.status == 2 and message in finished.err
    assert not Path("results").exists()


def test_a_case_with_no_moduli_is_valid_but_cannot_run(cli, root):
    found = cli(
        "check", root / "examples/planar-layer.toml", "--set", "motion.horizontal=el-centro-180", "--json"
    ).json
    assert not found["can_run"] and "youngs_modulus is missing" in found["warnings"][0]
