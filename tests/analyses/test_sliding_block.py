import math
from pathlib import Path

import numpy as np
import pytest

from fem_slope.report.files.folder import load_result

# A cohesionless layer on a 20° plane yields at ky = tan(φ - 20°).
CASE = """
materials.soil = { unit_weight = 18, cohesion = 0, friction_angle = 26 }
regions = [{ material = "soil", polygon = [[0, 0], [100, 36.397], [100, 37.397], [0, 1]] }]
surface.polyline = [[0, 0], [100, 36.397]]
motion = { horizontal = "el-centro-180", duration = 12 }
"""


def test_a_pulse_from_a_file(cli):
    np.savetxt("pulse.txt", np.where(np.arange(3000) < 500, 0.3, 0))
    found = cli("block", "pulse.txt", "--ky", 0.1, "--units", "g", "--dt", 0.001, "--json").json
    assert (found["displacement"], found["displacement_reversed"]) == pytest.approx((0.7355, 0), rel=0.003)


def test_a_case_takes_ky_from_limit_equilibrium(cli):
    Path("layer").write_text(CASE)
    found = cli("block", "layer", "--method", "janbu", "--pga", 0.4, "--json", "--out", "out").json
    assert (found["ky"], found["pga"]) == pytest.approx((math.tan(math.radians(6)), 0.4), rel=1e-3)
    turned = cli(
        "block", "layer", "--ky", found["ky"], "--pga", 0.4, "--set", "motion.polarity=reversed", "--json"
    )
    assert turned.json["displacement_reversed"] == found["displacement"] > 0.05
    assert load_result("out").displacement == found["displacement"]


def test_a_slope_that_does_not_stand(cli):
    Path("layer.toml").write_text(CASE.replace("= 26", "= 15"))
    finished = cli("block", "layer.toml", "--method", "janbu")
    assert finished.status == 3 and "does not stand" in finished.err


def test_a_block_that_never_yields_still_has_a_report(cli):
    assert "does not slide" in cli("block", "el-centro-180", "--ky", 2, "--out", "out").out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "give --ky"),
        (["--ky", 0], "must be above 0"),
        (["--ky", "inf"], "finite"),
        (["--ky", 0.1, "--pga", "nan"], "pga = nan"),
        (["--ky", 0.1, "--set", "motion.pga=1"], "--set is for a case"),
    ],
)
def test_refusals(cli, options, message):
    finished = cli("block", "el-centro-180", *options)
    assert finished.status == 2 and message in finished.err
