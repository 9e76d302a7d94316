"""Print what each modelling choice does to the first 15 s of the example, as the manual gives it."""

from pathlib import Path

import fem_slope

EXAMPLE = fem_slope.load_case(
    Path(__file__).parents[1] / "examples" / "colluvium.toml", {"motion.duration": 15}
)
OPEN = {"dynamics.base": "compliant", "dynamics.sides": "free-field"}
# Held, because the default Rayleigh frequencies would move with the width.
HELD = {"dynamics.rayleigh_frequencies": [2.126, 2.714]}
WIDER = HELD | {
    "regions.1.polygon": [[-30, 0], [168, 0], [168, 40], [102, 40], [90, 32], [62, 20], [30, 15], [-30, 15]]
}
CHOICES = {
    "The example": {},
    "Mesh of 5 m": {"mesh.size": 5},
    "Mesh of 3.5 m": {"mesh.size": 3.5},
    "Mesh of 1 m": {"mesh.size": 1},
    "Step of 0.02 s": {"dynamics.time_step": 0.02},
    "Step of 0.005 s": {"dynamics.time_step": 0.005},
    "Step of 0.0025 s": {"dynamics.time_step": 0.0025},
    "Twice the ground on each side": WIDER,
    "Free-field sides": {"dynamics.sides": "free-field"},
    "Compliant base and free-field sides": OPEN,
    "The same, with twice the ground": OPEN | WIDER,
    "Damping of 2 %": {"dynamics.damping_ratio": 0.02},
    "Damping of 10 %": {"dynamics.damping_ratio": 0.1},
    "Rayleigh frequencies of 2 and 8 Hz": {"dynamics.rayleigh_frequencies": [2, 8]},
    "Damping of the elastic strain alone": {"dynamics.damped_strain": "elastic"},
    "Constant damping": {"dynamics.damping": "constant"},
    "Constant damping, on a mesh of 1 m": {"dynamics.damping": "constant", "mesh.size": 1},
    "Dilation angle of 10°": {"materials.colluvium.dilation_angle": 10},
    "Reversed polarity": {"motion.polarity": "reversed"},
    "Search ten times denser": {"surface.search_density": 10},
}

for name, changes in CHOICES.items():
    result = fem_slope.time_history(EXAMPLE.updated(changes))
    plastic, elastic = result.responses.values()
    crest = plastic.monitors["crest"]
    figures = result.static.fs, plastic.fs_min, elastic.fs_min, plastic.p_so, elastic.p_so, -crest.final_ux
    print(f"| {name} | {' | '.join(f'{figure:.3f}' for figure in figures)} |", flush=True)
