import numpy as np
import pytest
from pydantic import ValidationError

from fem_slope.case.motion import Motion
from fem_slope.motion.measures import integrate, velocity
from fem_slope.motion.readers import read_records
from fem_slope.motion.shaking import build_shaking
from fem_slope.support.errors import InputError

BOTH = {"horizontal": "el-centro-180", "vertical": "el-centro-up"}
PAPER = BOTH | {"pga": 0.2, "vertical_ratio": 2 / 3, "align_peaks": True}
HORIZONTAL, VERTICAL = (read_records(name).components[0].acceleration for name in BOTH.values())


def shake(time_step=None, **keys):
    return build_shaking(Motion(**keys), time_step)


@pytest.fixture
def record(tmp_path):
    def write(function, dt, duration, name="record"):
        np.savetxt(tmp_path / name, function(np.arange(round(duration / dt) + 1) * dt))
        return {"file": tmp_path / name, "units": "g", "dt": dt}

    return write


def test_as_recorded_over_the_length_of_the_horizontal():
    shaking = shake(**BOTH)
    assert np.array_equal(shaking.horizontal, HORIZONTAL)
    assert np.array_equal(shaking.vertical, VERTICAL[:5372])
    assert shaking.warnings == ()


def test_the_vertical_takes_the_horizontal_scale_factor():
    assert shake(**BOTH, pga=0.4).vertical == pytest.approx(VERTICAL[:5372] * 0.4 / 0.2807955)


def test_scaling_and_alignment_keep_signs_and_fill_with_zeros():
    shaking = shake(**PAPER)
    peak = np.abs(HORIZONTAL).argmax()
    shift = np.abs(VERTICAL).argmax() - peak
    assert shaking.horizontal[peak] == pytest.approx(0.2 * np.sign(HORIZONTAL[peak]))
    assert shaking.vertical[: 5378 - shift] == pytest.approx(VERTICAL[shift:] * 0.2 * 2 / 3 / 0.1781367)
    assert not shaking.vertical[5378 - shift :].any()
    swapped = shake(horizontal="el-centro-270", vertical="el-centro-up", align_peaks=True)
    assert np.abs(swapped.vertical).argmax() == np.abs(swapped.horizontal).argmax()
    assert not swapped.vertical[:100].any()


def test_duration_cuts_last_and_pads_past_the_end():
    whole, short, long = (shake(**PAPER, duration=duration) for duration in (None, 1.13, 60))
    assert np.array_equal(short.vertical, whole.vertical[:114])
    assert long.time[-1] == pytest.approx(60) and not long.horizontal[5372:].any()


def test_load_cases_share_scale_and_alignment():
    both = shake(**PAPER)
    for directions in ("none", "horizontal", "vertical"):
        alone = shake(**PAPER, directions=directions)
        assert np.array_equal(alone.horizontal, both.horizontal * (directions == "horizontal"))
        assert np.array_equal(alone.vertical, both.vertical * (directions == "vertical"))


def test_zero_and_vertical_only():
    still = shake(**PAPER | {"pga": 0})
    assert len(still.time) == 5372 and not still.horizontal.any() and not still.vertical.any()
    upright = shake(vertical="el-centro-up", pga=0.2, vertical_ratio=0.5)
    assert not upright.horizontal.any() and np.abs(upright.vertical).max() == pytest.approx(0.1)


def test_polarity_turns_one_direction_only():
    normal = shake(**PAPER)
    for key, signs in (("polarity", (-1, 1)), ("vertical_polarity", (1, -1))):
        turned = shake(**PAPER | {key: "reversed"})
        assert np.array_equal(turned.horizontal, signs[0] * normal.horizontal)
        assert np.array_equal(turned.vertical, signs[1] * normal.vertical)


def test_trim_starts_time_again_and_comes_before_scaling():
    part = HORIZONTAL[1000:2001]
    assert shake(**BOTH, trim=(10, 20), pga=0.3).horizontal == pytest.approx(0.3 * part / np.abs(part).max())


def test_a_baseline_correction_brings_the_ground_to_rest(record):
    drifting = record(lambda t: 0.1 * np.sin(4 * np.pi * t) + 0.01 + 0.001 * t, 0.01, 20)
    assert "motion.baseline" in shake(horizontal=drifting).warnings[0]
    corrected = shake(horizontal=drifting, baseline="linear")
    speed = velocity(corrected.horizontal, 0.01)
    assert (speed[-1], integrate(speed, 0.01)[-1]) == pytest.approx((0, 0), abs=0.005)
    assert corrected.warnings == ()


@pytest.mark.parametrize(("frequency", "gain"), [(2, 1), (10, 0.5), (20, 1 / 257)])
def test_the_low_pass_filter_has_butterworth_gain_and_no_delay(record, frequency, gain):
    shaking = shake(horizontal=record(lambda t: np.sin(2 * np.pi * frequency * t), 0.005, 8), low_pass=10)
    assert shaking.horizontal == pytest.approx(gain * np.sin(2 * np.pi * frequency * shaking.time), abs=2e-3)


def test_components_with_different_steps_meet_at_the_finer(record):
    shaking = shake(horizontal=record(np.sin, 0.02, 3, "h"), vertical=record(np.cos, 0.005, 2, "v"))
    assert shaking.dt == 0.005
    assert shaking.horizontal == pytest.approx(np.sin(shaking.time), abs=1e-4)
    assert shaking.vertical == pytest.approx(np.cos(shaking.time) * (shaking.time < 2.001))


def test_a_long_step_filters_instead_of_aliasing(record):
    source = record(lambda t: 0.1 * np.sin(2 * np.pi * t) + 0.1 * np.sin(2 * np.pi * 48 * t), 0.002, 4)
    shaking = shake(0.02, horizontal=source)
    assert shaking.horizontal == pytest.approx(0.1 * np.sin(2 * np.pi * shaking.time), abs=1e-3)
    assert "lowers the horizontal peak" in shaking.warnings[0]


def test_a_file_of_three_components(root):
    file = root / "tests/data/records/csmip.V2"
    shaking = shake(horizontal={"file": file, "component": 90}, vertical=file)
    assert np.abs(shaking.horizontal).max() > 2 * np.abs(shaking.vertical).max() > 0
    with pytest.raises(InputError, match="motion.horizontal: .* set `component`"):
        shake(horizontal=file)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (BOTH | {"time_step": 1e-7}, "537,100,000 time steps"),
        (BOTH | {"duration": 1e9}, "past the limit"),
        (BOTH | {"duration": 0.001}, "less than one step"),
        (BOTH | {"trim": (60, 70)}, "leaves nothing"),
        ({"horizontal": "missing.AT2"}, "does not exist"),
        ({"horizontal": "el-centro-180", "directions": "vertical"}, "motion.vertical is not given"),
        ({"vertical": "el-centro-up", "pga": 0.2}, "give both"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(InputError, match=message):
        shake(**keys)


def test_a_record_of_zeros_cannot_be_scaled(record):
    with pytest.raises(InputError, match="zero throughout"):
        shake(horizontal=record(np.zeros_like, 0.01, 1), pga=0.2)


@pytest.mark.parametrize(
    "keys", [{}, BOTH | {"trim": (5, 2)}, BOTH | {"pga": -1}, {"horizontal": "data\record"}]
)
def test_invalid_tables(keys):
    with pytest.raises(ValidationError):
        Motion(**keys)


def test_a_component_in_the_wrong_direction_is_pointed_out(tmp_path):
    (tmp_path / "down.csv").write_text("t,DWN (g)\n0,0\n0.01,0.1\n0.02,0\n")
    assert "vertical_polarity" in shake(vertical=tmp_path / "down.csv").warnings[0]
    assert "looks vertical" in shake(horizontal="el-centro-up").warnings[0]
