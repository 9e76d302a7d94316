import math

import pytest

from fem_slope.analyses.design import design
from fem_slope.case.model import Case
from fem_slope.report.files.folder import load_result, save_result
from fem_slope.support.errors import InputError

SOIL = {
    "unit_weight": 18,
    "cohesion": {"mean": 11, "std": 4.4},
    "friction_coefficient": {"mean": 0.5774, "std": 0.1155},
}
LAYER = Case(
    materials={"soil": SOIL},
    regions=[{"material": "soil", "polygon": [[0, 0], [50, 50], [50, 55], [0, 5]]}],
    surface={"polyline": [[0, 0], [50, 50]]},
    reliability={"samples": 200_000},
)
LENGTH, WEIGHT, COS = 50 * math.sqrt(2), 18 * 250, math.sqrt(0.5)
NARROW = {"materials.soil.cohesion.std": 2}  # so that no draw is clipped at zero


@pytest.mark.parametrize(
    ("beta", "gamma_c", "gamma_f", "pressure"),
    [
        (1.65, 0.5735, 0.7482, 19.25),
        (2.33, 0.3978, 0.6444, 23.88),
        (3.10, 0.1987, 0.5268, 29.13),
        (3.72, 0.0385, 0.4322, 33.35),
        (4.25, 0.0, 0.3513, 35.87),
    ],
)
def test_the_factors_of_wang_chen_and_yang(beta, gamma_c, gamma_f, pressure):
    result = design(LAYER, beta)
    soil = result.materials["soil"]
    assert (soil.separation_c, soil.separation_f) == pytest.approx((0.6462, 0.7632), abs=1e-4)
    assert (result.gamma_c, result.gamma_f) == pytest.approx((gamma_c, gamma_f), abs=2e-4)
    assert result.retaining_load / LENGTH == pytest.approx(pressure, abs=0.01)


@pytest.mark.parametrize("correlation", [-0.7, 0, 0.5])
def test_normal_strengths_achieve_the_target(correlation):
    result = design(LAYER.updated(NARROW | {"materials.soil.correlation": correlation}), 2)
    of_c, of_f = LENGTH * 2, WEIGHT * COS * 0.1155
    scatter = math.sqrt(of_c**2 + of_f**2 + 2 * correlation * of_c * of_f)
    assert result.retaining_load == pytest.approx(WEIGHT * COS * (1 - 0.5774) - 11 * LENGTH + 2 * scatter)
    assert result.beta_achieved == pytest.approx(2, abs=0.02)


def test_water_and_seismic_coefficients_enter_the_forces():
    result = design(LAYER.updated({"pseudo_static.kh": 0.1, "materials.soil.ru": 0.2}), 1)
    assert result.driving == pytest.approx(WEIGHT * COS * 1.1)
    assert result.materials["soil"].normal_force == pytest.approx(WEIGHT * COS * 0.9 - 0.2 * 18 * 5 * LENGTH)


def test_independent_materials_need_less_than_one():
    halves = [
        {"material": "soil", "polygon": [[0, 0], [25, 25], [25, 30], [0, 5]]},
        {"material": "twin", "polygon": [[25, 25], [50, 50], [50, 55], [25, 30]]},
    ]
    whole = LAYER.updated(NARROW)
    split = design(whole.updated({"materials.twin": whole.materials["soil"], "regions": halves}), 2)
    assert 1 - split.gamma_f == pytest.approx((1 - design(whole, 2).gamma_f) / math.sqrt(2))
    assert split.beta_achieved == pytest.approx(2, abs=0.02)


def test_a_mirrored_and_moved_layer():
    mirrored = {
        "regions.0.polygon": [[100 - x, y + 7] for x, y in LAYER.regions[0].polygon],
        "surface.polyline": [[100, 7], [50, 57]],
    }
    assert design(LAYER.updated(mirrored), 2).retaining_load == pytest.approx(design(LAYER, 2).retaining_load)


def test_a_friction_angle_of_small_scatter_acts_as_its_tangent():
    tangent = LAYER.updated({"materials.soil.friction_coefficient": {"mean": 3**-0.5, "std": 4 / 3 * 0.02}})
    angle = {"mean": 30, "std": math.degrees(0.02)}
    as_angle = LAYER.updated(
        {"materials.soil.friction_coefficient": None, "materials.soil.friction_angle": angle}
    )
    assert design(as_angle, 2).retaining_load == pytest.approx(design(tangent, 2).retaining_load)


def test_a_strong_slope_needs_no_load_and_its_index_is_a_bound(tmp_path):
    result = design(LAYER.updated({"materials.soil.cohesion.mean": 200}), 3)
    assert (result.retaining_load, result.failures) == (0, 0)
    assert 4 < result.beta_achieved < 4.5
    assert "index is above" in save_result(result, tmp_path / "out").read_text(encoding="utf-8")
    assert load_result(tmp_path / "out").summary() == result.summary()


def test_what_is_held_at_its_mean_is_said():
    result = design(LAYER.updated({"materials.soil.unit_weight": {"mean": 18, "std": 1}}), 2)
    assert any("unit_weight is random" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("changes", "beta", "message"),
    [
        ({}, 7, "cannot be reached"),
        ({}, -1, "must be above 0"),
        ({}, math.nan, "must be above 0"),
        ({"materials.soil.cohesion": 11, "materials.soil.friction_coefficient": 0.5}, 3, "nothing is random"),
    ],
)
def test_refusals(changes, beta, message):
    with pytest.raises(InputError, match=message):
        design(LAYER.updated(changes), beta)
