"""Shake two KiK-net stations with their borehole records, and set the surface beside what was recorded there.

    python benchmarks/recordings.py FOLDER

FOLDER has a CSV for each pair, named as in kiknet/pystrata.csv, with columns of time, borehole and surface
in s and g. The records are NIED's, and are not shipped. Nothing is fitted. The script takes a few minutes,
and rewrites fem_slope/published/recordings.csv, which `fem-slope verify` puts on the verification page.
"""

import csv
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import fem_slope
from fem_slope.motion.measures import response_spectrum
from fem_slope.report.files.formats import csv_text
from fem_slope.support.files import shipped

HERE = Path(__file__).parent / "kiknet"
PERIODS = np.array([0.1, 0.2, 0.3, 0.5, 0.75, 1, 1.5, 2])
MEASURES = ["pga", *(f"sa_{period:g}" for period in PERIODS)]
SOILS = {"linear": "elastic", "equivalent-linear": "equivalent-linear", "hysteretic": "hysteretic"}


def measures(acceleration, dt):
    return np.r_[np.abs(acceleration).max(), response_spectrum(acceleration, dt, PERIODS)]


def compare(folder, theirs, record):
    """Rows of computed over recorded."""
    path = Path(folder, f"{record}.csv").absolute()
    changes = {
        "motion.horizontal": {"file": str(path), "component": "borehole"},
        "dynamics.models": list(SOILS.values()),
    }
    result = fem_slope.time_history(fem_slope.load_case(HERE / f"{record.split('-')[0]}.toml", changes))
    dt = result.shaking.dt
    recorded = measures(np.loadtxt(path, delimiter=",", skiprows=1)[:, 2], dt)
    found = [
        (row["by"], "pystrata", float(row["peak_strain"] or "nan"), [float(row[key]) for key in MEASURES], "")
        for row in theirs
        if row["record"] == record
    ]
    for soil, model in SOILS.items():
        response = result.responses[model]
        site, ours = response.site, measures(response.monitors["surface"].ax, dt)
        found.append((soil, "fem_slope", site.peak_strain.max(), ours, "no" * (not site.converged)))
    print(record, flush=True)
    return [
        {"record": record, "recorded_pga": round(recorded[0], 3), "soil": soil, "by": by}
        | {"peak_strain": float(f"{strain:.2g}"), "converged": converged or "yes"}
        | dict(zip(MEASURES, (values / recorded).round(3).tolist(), strict=True))
        for soil, by, strain, values, converged in found
    ]


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with (HERE / "pystrata.csv").open(encoding="utf-8") as file:  # from pystrata 0.5.4
        theirs = list(csv.DictReader(file))
    with ProcessPoolExecutor() as pool:
        tables = pool.map(
            partial(compare, sys.argv[1], theirs), dict.fromkeys(row["record"] for row in theirs)
        )
        rows = [row for table in tables for row in table]
    columns = {key: [row[key] for row in rows] for key in rows[0]}
    (shipped("published") / "recordings.csv").write_text(csv_text(columns), "utf-8")
