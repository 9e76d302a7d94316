"""Heights along a line or a circle, and where two meet."""

import numpy as np

from fem_slope.case.settings import Circle
from fem_slope.support.arrays import Floats


def ends_along(line: Floats, x: Floats) -> Floats:
    """The heights of a line at both ends of each interval of `x`, which must include its vertices."""
    segment = np.clip(np.searchsorted(line[:, 0], 0.5 * (x[:-1] + x[1:])) - 1, 0, len(line) - 2)
    start, step = line[segment], line[segment + 1] - line[segment]
    slope = np.divide(step[:, 1], step[:, 0], out=np.zeros(len(step)), where=step[:, 0] > 0)
    return start[:, 1:] + slope[:, None] * (np.column_stack([x[:-1], x[1:]]) - start[:, :1])


def crossings(shape: Circle | Floats, line: Floats, x: Floats) -> Floats:
    """Where a circle or a polyline meets a line, between values of `x` that include their vertices."""
    ends, width = ends_along(line, x), np.diff(x)
    with np.errstate(invalid="ignore", divide="ignore"):
        if isinstance(shape, Circle):
            slope = (ends[:, 1] - ends[:, 0]) / width
            level = ends[:, 0] + slope * (shape.x - x[:-1]) - shape.y
            root = np.sqrt((1 + slope**2) * shape.radius**2 - level**2)
            found = shape.x + (np.array([-root, root]) - level * slope) / (1 + slope**2)
        else:
            gap = ends_along(shape, x) - ends
            found = x[:-1] + width * gap[:, 0] / (gap[:, 0] - gap[:, 1])
    return found[(found > x[:-1]) & (found < x[1:])]
