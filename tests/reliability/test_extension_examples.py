import runpy

import pytest


def test_custom_limit_state(root):
    found = runpy.run_path(str(root / "examples" / "custom_limit_state.py"))
    low, high = found["uniform"].interval
    assert low < found["monte_carlo"].pf < high
    assert found["form"].pf == pytest.approx(found["monte_carlo"].pf, rel=0.25)
    assert found["form"].sensitivities["water_height"] < 0 < found["form"].sensitivities["cohesion"]


def test_custom_sampler(root):
    found = runpy.run_path(str(root / "examples" / "custom_sampler.py"))
    assert found["ours"].pf < 1e-3
    assert found["ours"].beta == pytest.approx(found["form"].beta, abs=0.1)
