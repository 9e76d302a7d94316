"""Chen, Tang & Zhu (2008): how the scatter of strength sets the failure probability of a 40 m dam.

The paper gives neither the unit weight nor the height at which the faces change slope; 18 kN/m³
and mid-height are assumed.
"""

import fem_slope

dam = fem_slope.Case(
    materials={
        "fill": {
            "unit_weight": 18,
            "cohesion": {"mean": 27, "cov": 0.2},
            "friction_angle": {"mean": 21, "cov": 0.2},
        }
    },
    regions=[{"material": "fill", "polygon": [[0, 0], [161, 0], [125, 20], [95, 40], [90, 40], [50, 20]]}],
    surface={"slides_toward": "right"},
    reliability={"samples": 100_000},
)


def sweep(key, values):
    """Pf in per cent for each value of one key of the material."""
    cases = (dam.updated({f"materials.fill.{key}": value}) for value in values)
    found = [100 * fem_slope.failure_probability(case, "bishop", search="fixed").pf for case in cases]
    print(f"{key}: " + ", ".join(f"{pf:.1f} % at {value}" for value, pf in zip(values, found, strict=True)))
    return found


fs = fem_slope.limit_equilibrium(dam, "bishop").fs
print(f"Fs {fs:.3f} (printed 1.207)")
by_cohesion = sweep("cohesion.cov", [0.1, 0.2, 0.3, 0.4])
by_friction = sweep("friction_angle.cov", [0.1, 0.2, 0.3, 0.4])
by_correlation = sweep("correlation", [-0.75, -0.5, -0.25, 0, 0.25, 0.5, 0.75])
