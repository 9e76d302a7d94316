"""Stretches of the ground that can fail alone, at every scale: a bench, a cut, a bank, a load."""

import numpy as np
import shapely

from fem_slope.support.arrays import Floats

# A stretch longer than this share of the ground is seen well enough by a search of the whole face.
LARGE = 0.12
MAX_FEATURES = 48
GENTLE = 0.08  # the sine of a slope that is taken for level


def steep_stretches(ground: Floats, least_rise: float) -> Floats:
    """Rows of two distances along a ground line, between which it rises to the right.

    The line is simplified ever more coarsely, so that a flight of benches is seen both step by step and as
    one slope. Where there are too many, the highest and the steepest are kept in turn.
    """
    along = np.append(0, np.hypot(*np.diff(ground, axis=0).T).cumsum())
    line, tolerance = shapely.LineString(np.column_stack([ground, along])), 0.1 * least_rise
    stretches = [np.empty((0, 4))]
    while tolerance < LARGE * along[-1]:
        points = shapely.get_coordinates(line.simplify(tolerance, preserve_topology=False), include_z=True)
        run, rise = np.diff(points[:, :2], axis=0).T
        sine = rise / np.hypot(run, rise)
        found = np.column_stack([points[:-1, 2], points[1:, 2], rise, sine])
        stretches.append(found[(rise >= least_rise) & (sine > GENTLE)])
        tolerance *= 3
    start, end, rise, sine = np.unique(np.vstack(stretches), axis=0).T
    small = np.flatnonzero(end - start < LARGE * along[-1])
    ranks = [np.argsort(np.argsort(-score[small], kind="stable")) for score in (rise * sine**3, sine)]
    kept = np.sort(small[np.argsort(np.minimum(*ranks), kind="stable")[:MAX_FEATURES]])
    return np.column_stack([start[kept], end[kept]])
