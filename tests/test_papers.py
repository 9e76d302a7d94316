"""One example for each paper. docs/theory/papers.md says which printed numbers can be expected, and why."""

import runpy

import numpy as np
import pytest

import fem_slope


@pytest.fixture
def example(root):
    return lambda name: runpy.run_path(str(root / "examples" / "papers" / f"{name}.py"))


def test_tong(example, monkeypatch):
    load_case = fem_slope.load_case
    monkeypatch.setattr(fem_slope, "load_case", lambda path: load_case(path, {"motion.duration": 6}))
    found = example("tong_2024")
    assert found["summary"]["static"]["fs"] == pytest.approx(1.457, rel=0.01)
    # The printed least Fs lies between the two responses, and so does the overall reliability.
    for index in ("fs_min", "p_so"):
        assert found["elastic"][index] < found["PRINTED"][index] < found["plastic"][index]


@pytest.mark.thorough
def test_xu(example):
    found = example("xu_2025")
    for name, (printed, deviation) in found["PRINTED"].items():
        low, high = found["results"][name].pf_interval
        assert low < (printed + deviation) / 100 and (printed - deviation) / 100 < high


@pytest.mark.thorough
def test_luo(example):
    found = example("luo_2015")
    assert found["factors"] == pytest.approx([row[2] for row in found["STRENGTHS"]], rel=0.016)
    # A separate program's probabilities for plain normals; the printed ones are lower.
    assert found["probabilities"] == pytest.approx([3.1, 8.3, 13.6, 18.1, 21.8], abs=0.4)
    assert (np.diff(found["required"]) > 0).all()


@pytest.mark.thorough
def test_chen(example):
    found = example("chen_2008")
    assert found["fs"] == pytest.approx(1.15, abs=0.01)
    for trend in ("by_cohesion", "by_friction", "by_correlation"):
        assert (np.diff(found[trend]) > 0).all()
    assert np.ptp(found["by_friction"]) > 2 * np.ptp(found["by_cohesion"])


def test_wang(example):
    found = example("wang_2022")
    for beta, printed in found["PRINTED"].items():
        design = found["designs"][beta]
        assert (design.gamma_c, design.gamma_f) == pytest.approx(printed, abs=2e-4)
        assert design.beta_achieved == pytest.approx(beta, abs=0.15)
