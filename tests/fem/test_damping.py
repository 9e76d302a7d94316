import numpy as np
import pytest

from fem_slope import InputError, Shaking, time_history
from fem_slope.fem.damping import Damping, constant_band
from fem_slope.mesh.triangulation import triangulate
from fem_slope.motion.shaking import build_shaking
from fem_slope.studies.samples.solver import SampleSolver

G = 9.80665
CONSTANT = {"dynamics.damping": "constant"}
FREE = {"dynamics.sides": "free-field"}
BOUNDARIES = [{}, FREE, {"dynamics.base": "compliant"}, FREE | {"dynamics.base": "compliant"}]
FIRST_MODE = np.sqrt(50_000 / 2.6 / (20 / G)) / (4 * 20)  # of the level layer, Vs / 4H
# A block with ky = 0.1 under 0.3 g for 0.5 s: a g t² (a - ky) / 2 ky.
BLOCK = 0.3 * G * 0.5**2 * (0.3 - 0.1) / (2 * 0.1)


def plastic(result):
    return result.responses["mohr-coulomb"]


def said(result):
    return " ".join(result.warnings)


@pytest.mark.parametrize("first_mode", [0.3, 2, 80])
def test_the_ratio_is_nearly_the_same_over_the_band(first_mode):
    ratios = np.array([0.005, 0.05, 0.3])
    modulus = Damping.constant(ratios, first_mode).modulus(
        2 * np.pi * np.geomspace(*constant_band(first_mode), 200)
    )
    assert np.sin(np.angle(modulus) / 2) / ratios[:, None] == pytest.approx(np.ones((3, 200)), rel=0.05)


@pytest.mark.parametrize("ratio", [0.02, 0.1])
@pytest.mark.parametrize("mode", [1, 3, 5])
def test_each_of_a_columns_first_three_modes_decays_at_the_stated_ratio(layer, shake, mode, ratio):
    depths = (np.arange(20) + 0.5) / 20
    monitors = {f"at {depth}": [5, 20 * (1 - depth)] for depth in depths}
    case = layer(FREE | CONSTANT | {"dynamics.damping_ratio": ratio, "monitors": monitors, "mesh.size": 1.5})
    steps = np.arange(80 * 9)
    record = 0.01 * np.sin(2 * np.pi * steps / 80) * (steps < 80 * 3)
    displacement, *_ = shake(case, 1 / (80 * mode * FIRST_MODE), record)
    modal = displacement[80 * 3 :, :, 0] @ np.cos(mode * np.pi / 2 * depths)
    # From crest to trough, which leaves out the slow creep of the arms.
    swings = np.abs(np.diff(modal[1:-1][np.diff(np.sign(np.diff(modal))) != 0]))[1:8]
    decrement = -np.polyfit(np.pi * np.arange(len(swings)), np.log(swings), 1)[0]
    assert decrement / np.hypot(1, decrement) == pytest.approx(ratio, rel=0.1)


@pytest.mark.one_way
def test_constant_damping_lets_a_block_slide_and_rayleigh_says_that_it_does_not(facing):
    free = time_history(facing("block-on-seam", CONSTANT))
    assert -facing.sign * plastic(free).monitors["top"].final_ux == pytest.approx(BLOCK, rel=0.05)
    assert plastic(free).energy.imbalance < 1e-3
    assert "holding back" not in said(free)
    assert "the surfaces tried miss the slide" in said(free)  # it runs from side to side
    held = time_history(facing("block-on-seam"))
    assert plastic(held).largest_displacement < 0.2 * BLOCK
    assert 'Set dynamics.damping = "constant"' in said(held)


def test_local_yielding_is_not_taken_for_a_slide_that_is_held_back(drawn):
    response = plastic(time_history(drawn("two-materials", {"motion.pga": 0.05, "reliability.samples": 100})))
    assert response.fs_min > 1.3
    assert response.energy.plastic[-1] > 0
    assert response.damping_drag == 0


def wedge(thickness):
    """The seam's top runs parallel to its floor, from the face to the crest."""
    toe, head = [20 + thickness / 0.75, 5 + thickness / 0.75], [60 - 4 * thickness, 15]
    return {
        "regions.1.polygon": [[20, 5], [60, 15], head, toe],
        "regions.2.polygon": [toe, head, [30, 15]],
        "dynamics.models": ["mohr-coulomb"],
        "motion.duration": 3,
    }


@pytest.mark.one_way
def test_a_wedge_slides_as_far_on_a_thin_seam_as_on_a_thick_one(facing):
    thick, thin = (time_history(facing("wedge-on-seam", wedge(size) | CONSTANT)) for size in (0.3, 0.1))
    moved = [plastic(each).monitors["crest"].final_ux for each in (thick, thin)]
    assert moved[1] == pytest.approx(moved[0], rel=0.2)
    assert -facing.sign * moved[1] > thin.block.rigid > 0.05
    assert "holding back" in said(time_history(facing("wedge-on-seam", wedge(0.1))))


@pytest.mark.parametrize("boundaries", BOUNDARIES)
def test_with_every_boundary_the_energy_closes_and_a_batch_moves_as_one_run_does(slope, boundaries):
    case = slope(
        CONSTANT | boundaries | {"mesh.size": 3, "motion.pga": 0.6, "dynamics.models": ["mohr-coulomb"]}
    )
    alone = plastic(time_history(case))
    assert alone.energy.imbalance < 1e-3
    assert alone.energy.plastic[-1] > 0
    solver = SampleSolver(case, triangulate(case, 3))
    soils = solver.inputs.properties(np.array([[9.0], [12], [15]])).properties
    weak, mean, strong = solver.solve(soils, build_shaking(case.motion))
    crest = alone.monitors["crest"].ux
    assert mean.monitors[:, 0, 0] == pytest.approx(crest, abs=2e-3 * np.abs(crest).max())
    assert weak.largest > mean.largest > strong.largest


@pytest.mark.one_way
def test_level_ground_moves_the_same_however_wide_it_is_drawn(facing):
    wide = {"regions.0.polygon": [[0, 0], [60, 0], [60, 25], [0, 25]]}
    for changes in ({}, wide):
        result = time_history(facing("level-narrow", changes))
        assert result.frequencies[0] == pytest.approx(200 / (4 * 25), rel=0.005)
        assert np.abs(result.responses["elastic"].monitors["top"].ux).max() == pytest.approx(0.0625, rel=0.02)


@pytest.mark.parametrize("damping", ["rayleigh", "constant"])
def test_ground_that_never_yields_comes_to_rest_where_it_began(facing, damping):
    response = time_history(facing("trimmed-drift", {"dynamics.damping": damping})).responses["elastic"]
    assert np.abs(response.monitors["crest"].ux).max() > 0.005
    assert response.largest_displacement < 1e-4


def test_displacement_is_measured_from_a_compliant_base_and_not_from_the_outcrop(layer):
    """Under a slow push the base lags far behind the outcrop, while the layer leans by ρ a H² / 2G."""
    case = layer(BOUNDARIES[3] | {"dynamics.models": ["elastic"], "monitors.foot": [5, 0]})
    case = case.updated({"dynamics.damping_ratio": 0.005})  # the mass term would drag on that lag
    push = 0.1 * np.sin(np.pi / 2 * np.minimum(np.arange(400) / 200, 1)) ** 2
    monitors = time_history(case, shaking=Shaking(0.02, push, 0 * push)).responses["elastic"].monitors
    assert monitors["foot"].final_ux == pytest.approx(0, abs=1e-5)
    assert monitors["centre"].final_ux == pytest.approx(-0.1 * 20 * 20**2 / (2 * 50_000 / 2.6), rel=0.03)


def test_a_sliding_clay_slope_follows_opensees(facing, root):
    _, ux, uy, _ = np.loadtxt(root / "tests/data/clay-slope-sliding.csv", delimiter=",", skiprows=1).T
    crest = plastic(time_history(facing("clay-slope-sliding"))).monitors["crest"]
    assert facing.sign * crest.ux == pytest.approx(ux, abs=0.04 * np.abs(ux).max())
    assert crest.uy == pytest.approx(uy, abs=0.06 * np.abs(uy).max())


def test_keys_that_constant_damping_cannot_use_are_named(slope):
    with pytest.raises(InputError, match="write 5 % as 0.05"):
        slope(CONSTANT | {"dynamics.damping_ratio": 0.5})
    case = slope(CONSTANT | {"dynamics.rayleigh_frequencies": [1, 5], "motion.duration": 0.1})
    assert "no effect on constant damping" in said(time_history(case))
