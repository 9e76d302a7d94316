"""Luo et al. (2015): a railway embankment at five levels of variability, by the Ordinary method."""

from pathlib import Path

import fem_slope

embankment = fem_slope.load_case(Path(fem_slope.__file__).parent / "published" / "railway-embankment.toml")
TARGET_BETA = 1.65
# The COV of c and of φ, the printed Pf in per cent, and the printed a, b, c of Fs = a β^b + c.
LEVELS = [
    (0.20, 0.10, 2.3, (0.0962, 1.558, 1.006)),
    (0.25, 0.15, 5.5, (0.1286, 1.616, 1.013)),
    (0.30, 0.20, 9.6, (0.2029, 1.517, 0.978)),
    (0.35, 0.25, 13.5, (0.1563, 2.259, 1.078)),
    (0.40, 0.30, 18.7, (0.0925, 3.229, 1.184)),
]
# c, φ and the printed Fs.
STRENGTHS = [
    (10, 21.47, 1.25),
    (11, 16.48, 1.108),
    (13, 20.52, 1.349),
    (15, 22.92, 1.539),
    (15, 36.51, 2.169),
    (60, 39.84, 4.421),
]

factors, probabilities, required = [], [], []
for cohesion, friction, printed in STRENGTHS:
    case = embankment.updated(
        {"materials.fill.cohesion": cohesion, "materials.fill.friction_angle": friction}
    )
    factors.append(fem_slope.limit_equilibrium(case, "ordinary").fs)
    print(f"c {cohesion} kPa, phi {friction}: Fs {factors[-1]:.3f} (printed {printed})")

for level, (of_cohesion, of_friction, printed, (a, b, c)) in enumerate(LEVELS, 1):
    case = embankment.updated(
        {
            "materials.fill.cohesion.cov": of_cohesion,
            "materials.fill.friction_angle.cov": of_friction,
            "reliability.samples": 50_000,
        }
    )
    result = fem_slope.required_fs(case, TARGET_BETA, "ordinary", "fixed")
    probabilities.append(100 * result.present.pf)
    required.append(result.fs)
    print(
        f"level {level}: Pf {probabilities[-1]:.1f} % (printed {printed}); "
        f"Fs for beta = {TARGET_BETA:g} is {result.fs:.2f} (printed fit {a * TARGET_BETA**b + c:.2f})"
    )
