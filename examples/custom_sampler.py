"""Your own sampler: importance sampling with a widened density, for a slope that rarely fails.

A sampler is any function of the variables and a limit state that returns an Estimate.
`variables.transform` turns independent standard normals into values, with their distributions,
correlations and fields.
"""

import numpy as np

import fem_slope


def widened(variables, limit_state, samples=50_000, widening=2.0):
    normals = widening * np.random.default_rng(0).standard_normal((samples, variables.size))
    # The true density over the one sampled from.
    weights = widening**variables.size * np.exp(-0.5 * (1 - widening**-2) * np.sum(normals**2, axis=1))
    margins = limit_state(variables.transform(normals))
    counted = weights * ~(margins > 0)  # a sample that could not be solved is NaN, and is not safe
    pf, reach = counted.mean(), 1.96 * counted.std() / np.sqrt(samples)
    return fem_slope.Estimate(pf=pf, interval=(pf - reach, pf + reach), evaluations=samples)


case = fem_slope.Case(
    materials={
        "clay": {
            "unit_weight": 19,
            "cohesion": {"mean": 20, "cov": 0.25, "distribution": "lognormal"},
            "friction_angle": {"mean": 24, "cov": 0.12, "distribution": "lognormal"},
        }
    },
    regions=[{"material": "clay", "polygon": [[0, 0], [50, 0], [50, 16], [28, 16], [12, 5], [0, 5]]}],
)

ours = fem_slope.failure_probability(case, method="bishop", sampler=widened)
form = fem_slope.failure_probability(case, method="bishop", sampler="form")
low, high = ours.pf_interval
print(f"Importance sampling: Pf = {ours.pf:.2e} ({low:.2e} to {high:.2e}); FORM: {form.pf:.2e}")
