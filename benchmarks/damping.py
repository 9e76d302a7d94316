"""Print how far a block and a wedge slide on thin seams with each damping, as the manual gives it."""

from pathlib import Path

import fem_slope

SLOPES = Path(__file__).parents[1] / "tests" / "data" / "slopes"


def wedge(thickness):
    toe, head = [20 + thickness / 0.75, 5 + thickness / 0.75], [60 - 4 * thickness, 15]
    regions = {
        "regions.1.polygon": [[20, 5], [60, 15], head, toe],
        "regions.2.polygon": [toe, head, [30, 15]],
    }
    return fem_slope.load_case(SLOPES / "wedge-on-seam.toml", regions | {"dynamics.models": ["mohr-coulomb"]})


CASES = {"A block under a pulse; exactly 0.7355": fem_slope.load_case(SLOPES / "block-on-seam.toml")}
CASES |= {f"A wedge on a seam of {size:g} m": wedge(size) for size in (1, 0.3, 0.1, 0.03)}

for name, case in CASES.items():
    moved = []
    for damping in ("rayleigh", "constant"):
        response = fem_slope.time_history(case.updated({"dynamics.damping": damping})).responses[
            "mohr-coulomb"
        ]
        (monitor,) = response.monitors.values()
        moved.append(f"{-monitor.final_ux:.3f}")
    print(f"| {name} | {' | '.join(moved)} |", flush=True)
