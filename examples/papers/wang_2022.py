"""Wang, Chen & Yang (2022): partial factors and the retaining load for a layer on a rock face."""

from pathlib import Path

import fem_slope

case = fem_slope.load_case(Path(__file__).parents[1] / "planar-layer.toml")
# The printed factors on c and on tan φ, for each target index.
PRINTED = {
    1.65: (0.5735, 0.7482),
    2.33: (0.3978, 0.6444),
    3.10: (0.1987, 0.5268),
    3.72: (0.0385, 0.4322),
    4.25: (0, 0.3513),
}

designs = {beta: fem_slope.design(case, beta) for beta in PRINTED}
for beta, (gamma_c, gamma_f) in PRINTED.items():
    found = designs[beta]
    print(
        f"beta {beta:.2f}: gamma_c {found.gamma_c:.4f} (printed {gamma_c:.4f}), "
        f"gamma_f {found.gamma_f:.4f} (printed {gamma_f:.4f}), "
        f"load {found.retaining_load / found.length:.2f} kPa, achieved {found.beta_achieved:.2f}"
    )
