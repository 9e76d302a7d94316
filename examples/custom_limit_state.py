"""Your own limit state: an infinite slope with seepage, under three of the samplers.

A limit state takes an array with a row for each sample and a column for each variable. It returns
one margin a row: zero or less is failure, and NaN says that the sample could not be solved.
"""

import numpy as np

import fem_slope

ANGLE, DEPTH, UNIT_WEIGHT, WATER_WEIGHT = np.radians(25), 3.0, 19.0, 9.81

variables = fem_slope.Variables(
    [
        fem_slope.Variable("cohesion", mean=8, std=2.4, distribution="lognormal"),
        fem_slope.Variable("friction_angle", mean=30, std=3),
        fem_slope.Variable("water_height", mean=1.5, std=0.4),
    ],
    correlations={("cohesion", "friction_angle"): -0.3},
)


def margin(values):
    """The factor of safety, less one."""
    cohesion, friction_angle, water_height = values.T
    normal = (UNIT_WEIGHT * DEPTH - WATER_WEIGHT * water_height) * np.cos(ANGLE) ** 2
    shear = UNIT_WEIGHT * DEPTH * np.sin(ANGLE) * np.cos(ANGLE)
    return (cohesion + normal * np.tan(np.radians(friction_angle))) / shear - 1


monte_carlo = fem_slope.MonteCarlo(samples=1_000_000, seed=0)(variables, margin)
uniform = fem_slope.WeightedUniform(samples=2_000, seed=0)(variables, margin)
form = fem_slope.Form()(variables, margin)

for name, estimate in (("Monte Carlo", monte_carlo), ("Weighted uniform", uniform)):
    print(f"{name}: Pf = {estimate.pf:.4f} ({estimate.interval[0]:.4f} to {estimate.interval[1]:.4f})")
print(f"FORM: Pf = {form.pf:.4f}, beta = {form.beta:.2f}")
for name in variables.names:
    print(f"  {name}: fails at {form.design_point[name]:.2f}, sensitivity {form.sensitivities[name]:+.2f}")
