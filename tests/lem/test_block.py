import csv

import numpy as np
import pytest

from fem_slope.lem.block import final_displacement, slide
from fem_slope.motion.readers import read_records
from fem_slope.support.errors import InputError

EL_CENTRO = read_records("el-centro-180").components[0].acceleration


def test_a_rectangular_pulse():
    """Newmark's closed form, (A - ky) A g T² / 2 ky, whether or not the record outlasts the slide."""
    time = np.arange(4001) * 0.0005
    pulse = np.where(time < 0.5, 0.3, 0.0)
    assert slide(pulse, 0.0005, 0.1)[-1] == pytest.approx(0.7355, rel=2e-3)
    assert final_displacement(np.full(51, 0.3), 0.01, 0.1) == pytest.approx(0.7355, rel=1e-4)
    assert final_displacement(-pulse, 0.0005, 0.1) == 0


def test_against_the_reflection_formula():
    """With F = ∫ (a - ky) g dt, the relative velocity is F less its running minimum."""
    from scipy.signal import resample_poly

    for ky in (0.02, 0.1):
        free = np.cumsum(resample_poly(EL_CENTRO, 16, 1) - ky) * 9.80665 * 0.01 / 16
        expected = (free - np.minimum.accumulate(free)).sum() * 0.01 / 16
        assert final_displacement(EL_CENTRO, 0.01, ky) == pytest.approx(expected, rel=0.01)


def test_scaling_and_order():
    history = slide(EL_CENTRO, 0.01, 0.05)
    assert (np.diff(history) >= 0).all()
    assert slide(2 * EL_CENTRO, 0.03, 0.1) == pytest.approx(18 * history)
    distances = [final_displacement(EL_CENTRO, 0.01, ky) for ky in np.linspace(0.01, EL_CENTRO.max(), 12)]
    assert (np.diff(distances) < 0).all() and distances[-1] == 0


@pytest.mark.parametrize("ky", [0, -0.1, float("nan"), float("inf")])
def test_ky_must_be_positive(ky):
    with pytest.raises(InputError, match="ky"):
        slide(EL_CENTRO, 0.01, ky)


def test_against_slammer(cli, motions):
    for row in csv.DictReader((motions.parent / "expected/sliding-block.csv").read_text().splitlines()):
        found = cli(
            "block", motions / row["record"], "--ky", row["ky"], "--pga", row["scaled_to_pga_g"], "--json"
        ).json
        expected = [float(row[key]) / 100 for key in ("displacement_cm", "reversed_cm")]
        assert [found["displacement"], found["displacement_reversed"]] == pytest.approx(
            expected, rel=0.02, abs=5e-4
        )
