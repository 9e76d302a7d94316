"""Xu et al. (2025): system reliability, with each of 500 weighted samples on its own surface."""

from pathlib import Path

import fem_slope

CASES = Path(fem_slope.__file__).parent / "published"
# The printed Pf in per cent, and its deviation over ten repeats.
PRINTED = {"soft-clay-system": (36.25, 2.21), "three-layer-system": (1.68, 0.13)}

results = {}
for name, (printed, deviation) in PRINTED.items():
    case = fem_slope.load_case(CASES / f"{name}.toml", {"reliability.samples": 500})
    results[name] = fem_slope.failure_probability(case, "zhu-lee", "weighted-uniform", "general")
    low, high = results[name].pf_interval
    print(f"{name}: Pf {results[name].pf:.2%}, {low:.2%} to {high:.2%} (printed {printed} +- {deviation} %)")
