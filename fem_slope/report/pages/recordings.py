"""The site response against recordings, as `benchmarks/recordings.py` last found it."""

import csv

import numpy as np

from fem_slope.ground.spots import MOST_STRAIN
from fem_slope.report.content import Table
from fem_slope.support.arrays import Floats
from fem_slope.support.files import shipped

STRONG = 0.1  # g, recorded at the surface
METHOD = (
    "At two stations of NIED's KiK-net (doi:10.17598/NIED.0004, by way of GBerse/datools), the borehole "
    "record drives a fixed base under a column with Darendeli's curves and constant damping. Only the "
    "velocities and thicknesses are measured, and nothing is fitted. Linear soil has the curves' damping at "
    "small strain. The records cannot be shipped, so `verify` does not repeat these runs: "
    "`python benchmarks/recordings.py FOLDER` does. pystrata is version 0.5.4."
)


def recording_tables() -> list[Table]:
    with (shipped("published") / "recordings.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    runs: dict[tuple[str, str], list[dict[str, str]]] = {}
    for row in sorted(rows, key=lambda row: (row["soil"] != "linear", row["soil"], row["by"])):
        runs.setdefault((row["soil"], row["by"]), []).append(row)
    overall = []
    for (soil, by), own in runs.items():
        overall.append([soil, by])
        for strong in (False, True):
            logs = np.array([_logs(row) for row in own if (float(row["recorded_pga"]) > STRONG) == strong])
            overall[-1] += [f"{np.exp(logs[:, 0].mean()):.2f}", _misfit(logs)]
    pairs = [
        [first["record"], first["recorded_pga"], *map(_cell, (first, *others))]
        for first, *others in zip(*runs.values(), strict=True)
    ]
    return [
        Table(
            ["Soil", "By", "Weak: peak", "Weak: spectra", "Strong: peak", "Strong: spectra"],
            overall,
            "The peak is computed over recorded, as a geometric mean. Spectra miss by the factor shown, "
            "either way: the root mean square of the logarithm, from 0.1 to 2 s. "
            f"Strong is over {STRONG:g} g.",
        ),
        Table(
            ["Pair", "Recorded peak (g)", *(f"{soil}, {by}" for soil, by in runs)],
            pairs,
            "For each pair, the peak over the recorded one, and then the factor by which the spectrum "
            "misses. A star marks an equivalent-linear run that passes 1 % strain, or has not converged.",
        ),
    ]


def _logs(row: dict[str, str]) -> Floats:
    """Of computed over recorded: the peak, and then the spectrum."""
    return np.log([float(value) for key, value in row.items() if key == "pga" or key.startswith("sa_")])


def _misfit(logs: Floats) -> str:
    return f"{np.exp(np.sqrt(np.mean(logs[..., 1:] ** 2))):.2f}"


def _cell(row: dict[str, str]) -> str:
    doubtful = row["converged"] == "no" or float(row["peak_strain"]) > MOST_STRAIN
    return f"{float(row['pga']):.2f}; {_misfit(_logs(row))}" + " \\*" * (
        doubtful and row["soil"] == "equivalent-linear"
    )
