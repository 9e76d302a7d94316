"""The water table as the analyses use it."""

from dataclasses import dataclass, field

import numpy as np

from fem_slope.case.section import Section
from fem_slope.case.settings import Water
from fem_slope.case.survey import is_simplified, simplify_line
from fem_slope.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class WaterLine:
    points: Floats
    """From left to right."""
    unit_weight: float
    warnings: list[str] = field(default_factory=list)


def water_line(water: Water | None, section: Section, survey_tolerance: float | None) -> WaterLine | None:
    water = water or Water()
    points = np.array(water.table, dtype=float) if water.table else section.drawn and section.drawn.water
    if not isinstance(points, np.ndarray):
        return None
    if is_simplified(len(points), survey_tolerance):
        points, outcome = simplify_line(points, survey_tolerance)
        if outcome.after < outcome.before:
            return WaterLine(points, water.unit_weight, [outcome.warning("the water table")])
    return WaterLine(points, water.unit_weight)
