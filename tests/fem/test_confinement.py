import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import jv

from fem_slope.fem.confinement import confined_model
from fem_slope.fem.dynamics import Dynamics
from fem_slope.mesh.triangulation import triangulate

BY_VELOCITY = {
    "materials.soil.youngs_modulus": None,
    "materials.soil.shear_wave_velocity": 200,
    "dynamics.sides": "free-field",
}


def first_mode(case):
    return Dynamics(case, triangulate(case, case.mesh.size)).frequencies[0]


def test_a_velocity_holds_above_and_below_the_water_table(layer):
    assert first_mode(layer(BY_VELOCITY)) == pytest.approx(200 / (4 * 20), rel=1e-4)
    wet = layer(BY_VELOCITY | {"water.table": [[0, 9], [10, 9]], "materials.soil.saturated_unit_weight": 23})
    assert confined_model(wet, triangulate(wet, 2.0))[0].elasticity.wave_speed == pytest.approx(200)


def test_a_modulus_that_grows_with_stress_gives_the_first_mode_of_its_closed_form(layer):
    """For G ∝ z^n, ω = (1 − n/2) j Vs(H) / H, with j the first zero of J of order (n − 1) / (2 − n)."""
    speed = 200 * (20 * 20 * (1 + 2 * 0.3 / 0.7) / 3 / 100) ** 0.25
    omega = 0.75 * brentq(lambda x: jv(-1 / 3, x), 1, 3) * speed / 20
    case = layer(BY_VELOCITY | {"materials.soil.stiffness_exponent": 0.5})
    assert first_mode(case) == pytest.approx(omega / (2 * np.pi), rel=0.005)


@pytest.mark.parametrize("drainage", ["drained", "undrained"])
def test_the_mean_stress_is_effective_and_at_least_ten_kilopascals(layer, drainage):
    changes = {"materials.soil.curves": "darendeli", "materials.soil.drainage": drainage}
    case = layer(changes | {"water.table": [[0, 20], [10, 20]]})
    model, mean_stress = confined_model(case, triangulate(case, 2.0))
    depth = 20 - model.mesh.points[model.mesh.triangles, 1].mean(axis=1)
    assert mean_stress == pytest.approx(np.maximum((20 - 9.81) * depth * (1 + 2 * 0.3 / 0.7) / 3, 10))
