"""The answers that are quick enough to show while a case is edited."""

from pathlib import Path
from typing import Any

import numpy as np

from fem_slope.analyses.following import follow
from fem_slope.analyses.limit_equilibrium import limit_equilibrium
from fem_slope.analyses.motion_measures import motion_measures
from fem_slope.case.loading import case_in, tables_of
from fem_slope.case.messages import require_choice
from fem_slope.case.wording import loading_of
from fem_slope.ground.groundwater import shared_table
from fem_slope.lem.choices import METHODS
from fem_slope.report.figures.slices import with_crack
from fem_slope.report.front import judgement
from fem_slope.slip.surface import SlipSurface
from fem_slope.support.arrays import Floats

TRACE_PAIRS = 600


class Previews:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._last: SlipSurface | None = None

    def safety(self, text: str, method: str, quick: bool) -> dict[str, Any]:
        """Unless it is `quick`, this is the answer of the lem command."""
        require_choice("method", method, METHODS)
        case = case_in(self._folder, tables_of(text))
        found: dict[str, Any] = {"quick": quick, "warnings": [], "verdicts": []}
        if quick:
            fs, surface = follow(case, method, self._last)
        else:
            result = limit_equilibrium(case, method)
            fs, surface = result.fs, result.surface
            verdicts = [judgement(each)._asdict() for each in result.verdicts if each.found]
            found |= {"warnings": result.warnings, "verdicts": verdicts}
        self._last = surface
        return found | {
            "fs": fs,
            "loading": loading_of(case) or "static",
            "surface": surface and with_crack(case, surface),
            "seepage": shared_table(case) if case.seepage else None,
        }

    def motion(self, text: str) -> dict[str, Any]:
        """As it is applied. Only the tables that it needs have to be sound."""
        tables = tables_of(text)
        own = {key: tables[key] for key in ("motion", "spectrum") if key in tables}
        result = motion_measures(case_in(self._folder, _ANY_GROUND | own))
        found: dict[str, Any] = result.summary() | {
            "description": result.description,
            "warnings": result.warnings,
        }
        for summary, each in zip(found["components"], result.components, strict=True):
            summary["trace"] = _thinned(each.record.acceleration, each.record.dt)
        return found


_ANY_GROUND = {
    "materials": {"soil": {"unit_weight": 20, "cohesion": 1, "friction_angle": 30}},
    "regions": [{"material": "soil", "polygon": [[0, 0], [1, 0], [1, 1], [0, 1]]}],
}


def _thinned(values: Floats, dt: float) -> Floats:
    """Times and values, with the least and the greatest of each stretch."""
    size = -(-len(values) // TRACE_PAIRS)
    stretches = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    starts = size * np.arange(len(stretches))
    kept = np.union1d(starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1))
    return np.column_stack([kept * dt, values[kept]])
