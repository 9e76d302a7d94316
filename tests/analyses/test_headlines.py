"""What a time history leads with, and what it admits that it cannot see."""

import numpy as np
import pytest

from fem_slope import Shaking, sliding_block, strength_reduction, time_history
from fem_slope.motion.measures import oscillator_peak, response_spectrum
from fem_slope.motion.shaking import build_shaking

G = 9.80665
OPEN = {"dynamics.base": "compliant", "dynamics.sides": "free-field"}


def said(result):
    return " ".join(result.warnings)


def first(result):
    return next(iter(result.responses.values()))


@pytest.mark.one_way
def test_a_mesh_that_cannot_see_a_road_cut_says_so(facing):
    case = facing("road-cut", {"motion": {"horizontal": "el-centro-180", "duration": 0.1}, "mesh.size": 20})
    for result in (time_history(case), strength_reduction(case)):
        assert "too coarse to resolve the surface that governs" in said(result)
        assert "Fs = 1.00" in said(result)


def test_a_mesh_that_resolves_the_slope_is_not_doubted(slope):
    assert strength_reduction(slope({"mesh.size": 1.5})).warnings == ()


def test_the_whole_slopes_reliability_stands_beside_that_of_the_critical_surface(facing, shaken):
    result = time_history(facing("two-materials", {"motion.duration": 0.2, "reliability.samples": 20_000}))
    assert result.static.ps == 1
    assert 1 - result.summary()["static"]["ps_system"] == pytest.approx(0.046, rel=0.12)
    assert "miss a mechanism" in said(result)
    assert shaken.static.ps_system == pytest.approx(shaken.static.ps, abs=0.002)
    assert "miss a mechanism" not in said(shaken)


def test_the_block_of_a_run_yields_on_the_lens(facing):
    assert time_history(facing("ky-lens", {"motion.duration": 0.1})).block.ky == pytest.approx(
        0.242, abs=0.005
    )


def test_no_notch_and_no_soil_pulled_open_is_the_critical_surface(facing):
    response = first(time_history(facing("notch")))
    angles = np.arctan2(*np.diff(response.surface_at(response.fs_min_time).points, axis=0).T[::-1])
    assert np.degrees(np.abs(np.diff(angles))).max() < 30
    # An infinite slope of this rockfill under water has Fs = 0.1 at 0.85 g, and 0.3 at 0.63 g.
    assert 0.1 < response.fs_min < 0.3


def test_sand_on_a_coarse_mesh_yields_at_an_fs_of_one(facing):
    result = time_history(facing("sand-coarse"))
    assert first(result).fs_min == pytest.approx(1, abs=0.01)
    assert result.static.fs == pytest.approx(np.tan(np.radians(36)) / 0.5, rel=0.02)


def test_an_fs_that_only_interpolation_gives_is_not_the_headline(drawn):
    skin = {"surface.polyline": [[31, 11.5], [32, 11.9], [37.9, 14.85], [38.3, 15]]}
    result = time_history(drawn("sand-coarse", skin))
    assert first(result).fs_min >= 0.95
    assert "Fs is taken as 1" in said(result)


def test_true_circles_keep_a_run_clear_of_the_base(drawn):
    shake = {"motion": {"horizontal": "el-centro-180", "duration": 0.1}, "mesh.size": 4}
    for name in ("fill", "crust", "marine", "lacustrine"):
        shake |= {f"materials.{name}.youngs_modulus": 50_000, f"materials.{name}.poissons_ratio": 0.4}
    along, clear = (
        time_history(drawn("james-bay-dyke", shake | {"surface.follow_base": follow}))
        for follow in (True, False)
    )
    on_base = [
        np.ptp(np.append(x[y < 1e-3], x[y.argmin()]))
        for x, y in (e.static.surface.points.T for e in (along, clear))
    ]
    assert on_base[0] > 30 > 10 > on_base[1]
    assert 1.42 <= clear.static.bishop <= 1.47


@pytest.mark.one_way
def test_a_long_slide_leads_and_the_indices_are_called_saturated(facing, findings):
    result = time_history(facing("survival-saturates", {"motion.pga": 1.0}))
    assert findings(result)[0].startswith("At the end of the record the slope has moved by up to 1.")
    assert (first(result).ps_throughout, first(result).p_so) == pytest.approx((0.417, 0.519), abs=0.02)
    assert "have saturated" in said(result)
    assert "surviv" not in result._repr_html_()


@pytest.mark.one_way
def test_a_closed_box_is_said_to_ring(facing):
    closed, opened = (time_history(facing("survival-saturates", changes)) for changes in ({}, OPEN))
    assert first(closed).largest_displacement == pytest.approx(0.075, rel=0.1)
    assert "closed box" in said(closed)
    assert first(opened).largest_displacement < 0.012
    assert opened.warnings == ()


def test_a_box_that_is_too_stiff_to_ring_is_left_in_peace(slope):
    result = time_history(slope({"materials.soil.youngs_modulus": 2e7, "motion.pga": 0.5}))
    assert first(result).fs_min < 1.02
    assert "closed box" not in said(result)


def test_the_quick_oscillator_agrees_with_the_spectrum(slope):
    shaking = build_shaking(slope({"motion.duration": 10}).motion)
    found = [oscillator_peak(shaking.horizontal, shaking.dt, frequency, 0.05) for frequency in (0.5, 2, 5)]
    assert found == pytest.approx(
        response_spectrum(shaking.horizontal, shaking.dt, np.array([2, 0.5, 0.2])), rel=0.02
    )


def test_a_record_that_is_cut_short_is_pointed_out_if_the_block_slides():
    def warnings(ky, **cut):
        return said(sliding_block(ky=ky, shaking={"horizontal": "el-centro-180", **cut}))

    assert "cuts off" in warnings(0.1, duration=3)
    assert "cuts off" in warnings(0.1, trim=[4, 50])
    assert warnings(0.1, duration=30) == warnings(0.5, duration=3) == ""


def test_both_blocks_slide_downhill_under_the_ground_and_the_soils_own_motion(slope, facing):
    """A slope too stiff to amplify, under one long pulse that throws it downhill and none the other way."""
    case = facing.turn(slope({"materials.soil.youngs_modulus": 5e7, "dynamics.models": ["elastic"]}))
    record = np.zeros(1500)
    record[50:300] = 0.5 * facing.sign
    block = time_history(case, shaking=Shaking(0.002, record, 0 * record)).block
    expected = 0.5 * G * 0.5**2 * (0.5 - block.ky) / (2 * block.ky)
    assert (block.rigid, block.decoupled) == pytest.approx((expected, expected), rel=0.03)


def test_a_quiet_tail_improves_the_indices_but_not_those_of_the_strong_phase(slope):
    case = slope({"dynamics.models": ["elastic"], "reliability.required_fs": 1.4, "mesh.size": 3})
    record = 0.3 * np.sin(2 * np.pi * np.arange(400) / 50)
    short, long = (
        first(time_history(case, shaking=Shaking(0.01, padded, 0 * padded)))
        for padded in (record, np.pad(record, (0, 1600)))
    )
    assert long.p_sa > short.p_sa + 0.2
    assert long.strong_phase == pytest.approx(short.strong_phase, abs=0.01)
    assert long.strong_phase.p_sa == pytest.approx(np.mean(long.fs[20:380] >= 1.4), abs=0.02)
