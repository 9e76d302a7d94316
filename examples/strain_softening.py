"""A new material law in the compiled solver: Mohr-Coulomb whose cohesion falls as the soil shears.

The law gets the elastic trial stress at a point and returns the true one. It is plain Python, which numba
compiles. Softening gathers strain into bands one element wide, so the answer depends on the mesh size.
"""

import math
from pathlib import Path

import fem_slope

RESIDUAL_SHARE = 0.3  # of the peak cohesion
SOFTENING_STRAIN = 0.02  # the plastic shear strain over which the rest is lost


def soften(trial, soil, plastic_strain, state):
    lost = min(plastic_strain / SOFTENING_STRAIN, 1.0) if soil.material == 0 else 0.0
    cohesion = soil.cohesion * (1 - (1 - RESIDUAL_SHARE) * lost)
    return fem_slope.mohr_coulomb(trial, soil, cohesion, math.degrees(math.asin(soil.sin_friction)))


case = fem_slope.load_case(
    Path(__file__).with_name("colluvium-circle.toml"),
    {"mesh.size": 3.5, "motion.duration": 6, "dynamics.models": ["mohr-coulomb"]},
)
ideal = fem_slope.time_history(case).responses["mohr-coulomb"]
softened = fem_slope.time_history(case, law=fem_slope.MaterialLaw("softening", soften)).responses["softening"]

print(f"The crest moves {-ideal.monitors['crest'].final_ux:.3f} m with ideal plasticity")
print(f"and {-softened.monitors['crest'].final_ux:.3f} m with softening.")
