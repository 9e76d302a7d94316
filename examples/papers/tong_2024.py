"""Tong et al. (2024): safety and reliability in time under bidirectional El Centro."""

from pathlib import Path

import fem_slope

case = fem_slope.load_case(Path(__file__).parents[1] / "colluvium.toml")
result = fem_slope.time_history(case)
summary = result.summary()

PRINTED = {
    "fs_min": 0.713,
    "ps_min": 0.2539,
    "ps_mean": 0.6480,
    "p_sa": 0.5033,
    "p_sd": 0.4789,
    "p_so": 0.4789,
}
plastic, elastic = (summary["responses"][model] for model in ("mohr-coulomb", "elastic"))

print(f"static Fs {summary['static']['fs']:.3f} (printed 1.457)")
print(f"static Ps {summary['static']['ps']:.3f} (printed 0.7971)")
print("          mohr-coulomb  elastic  printed")
for index, printed in PRINTED.items():
    print(f"{index:9} {plastic[index]:12.3f} {elastic[index]:8.3f} {printed:8.4f}")
