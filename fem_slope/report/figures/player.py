"""The data behind the report's player."""

import base64
from typing import Any

import numpy as np

from fem_slope.analyses.time_history.result import TimeHistory
from fem_slope.report.figures.history import fs_ceiling, plastic_response
from fem_slope.report.figures.style import SOILS
from fem_slope.support.arrays import Floats

MOST_TRIANGLES = 30_000  # more would take the report past 5 MB
CURVE_POINTS = 1_500


def player_data(result: TimeHistory) -> dict[str, Any]:
    name = plastic_response(result)
    response, mesh, origin = result.responses[name], result.mesh, result.mesh.points.min(axis=0)
    frames, ceiling = response.frames, fs_ceiling(result)
    reach = float(np.abs(frames.displacement).max()) or 1.0
    strain = float(np.quantile(frames.plastic_strain[-1], 0.998)) or float(frames.plastic_strain.max())
    wanted = 0.025 * result.case.section.size / reach
    return {
        "name": name,
        "origin": origin,
        "points": (mesh.points - origin).round(3).ravel(),
        "triangles": mesh.triangles.ravel(),
        "soils": [SOILS[number % len(SOILS)] for number in range(len(result.case.materials))],
        "material": mesh.material,
        "displacement": _encoded(frames.displacement * (32_000 / reach), "<i2"),
        "displacementUnit": reach / 32_000,
        "exaggeration": float(f"{np.clip(wanted, 1e-6 if response.flows else 1, 10_000):.1g}"),
        "strain": _encoded(np.clip(frames.plastic_strain / max(strain, 1e-9), 0, 1) * 255, "u1"),
        "strainTop": strain,
        "frames": [
            {
                "time": round(float(response.time[step]), 6),
                "fs": round(float(response.fs[step]), 3),
                "ps": round(float(response.ps[step]), 3),
                "surface": (response.surfaces[response.surface_index[step]].points - origin).round(2).ravel(),
            }
            for step in frames.steps
        ],
        "curve": _thinned(response.time, np.minimum(response.fs, ceiling)).round(4).ravel(),
        "ceiling": ceiling,
    }


def _encoded(values: Floats, kind: str) -> str:
    return base64.b64encode(values.round().astype(kind).tobytes()).decode()


def _thinned(time: Floats, values: Floats) -> Floats:
    """Keep the least and the greatest of each stretch, so that no dip is lost."""
    stretches = np.array_split(np.arange(len(time)), min(len(time), CURVE_POINTS))
    kept = np.unique([steps[[values[steps].argmin(), values[steps].argmax()]] for steps in stretches])
    return np.column_stack([time[kept], values[kept]])
