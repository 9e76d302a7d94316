import numpy as np
import pytest

from fem_slope.motion import measures
from fem_slope.report.files.folder import load_result

G = 9.80665


def test_el_centro_against_eqsig(cli):
    (found,) = cli("motion", "el-centro-180", "--json").json["components"]
    spectrum = dict(zip(found["spectrum"]["period"], found["spectrum"]["acceleration"], strict=True))
    assert (found["name"], found["samples"], found["dt"]) == ("180", 5372, 0.01)
    assert found["arias"] == pytest.approx(1.555, rel=0.005)
    assert found["significant_duration"] == pytest.approx(24.17, rel=0.005)
    assert [spectrum[period] for period in (0.2, 0.5, 1, 2)] == pytest.approx(
        [0.625, 0.738, 0.470, 0.198], rel=0.005
    )


def test_a_steady_sine():
    dt = 0.002
    sine = 0.2 * np.sin(2 * np.pi * 2.5 * np.arange(20_001) * dt)
    assert measures.arias_intensity(sine, dt) == pytest.approx(np.pi * G / 2 * 0.2**2 / 2 * 40)
    assert measures.arias_window(sine, dt) == pytest.approx((2, 38), abs=0.02)
    assert measures.arias_frequency(sine, dt) == pytest.approx(2.5, abs=0.03)
    assert measures.velocity(sine, dt).max() == pytest.approx(2 * 0.2 * G / (5 * np.pi), rel=1e-3)
    stiff, resonant = measures.response_spectrum(sine, dt, np.array([0.002, 0.4]))
    assert (stiff, resonant) == pytest.approx((0.2, 0.2 / (2 * 0.05)), rel=2e-3)


def test_the_spectrum_includes_vibration_after_the_record():
    impulse, period = np.array([0.0, 1.0, 0.0]), 2.0
    found = measures.response_spectrum(impulse, 0.01, np.array([period]), damping_ratio=0)
    assert found[0] == pytest.approx(2 * np.pi / period * 0.01, rel=1e-3)


def test_no_shaking():
    assert measures.arias_window(np.zeros(101), 0.01) == (0, 1)
    assert measures.arias_frequency(np.zeros(101), 0.01) == 0


def test_the_result_folder_holds_records_that_can_be_read_again(cli, root):
    first = cli("motion", root / "tests/data/records/geonet.V2A", "--out", "out", "--json").json
    again = cli("motion", "out/component-3.csv", "--json").json
    assert again["components"][0]["arias"] == pytest.approx(first["components"][2]["arias"])
    assert load_result("out").summary()["components"] == first["components"]
