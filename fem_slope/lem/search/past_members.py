"""Trial circles that pass the members by: between their heads, just over one, and just behind their tips.

Fs jumps as a surface passes either end of a member, so a descent from afar seldom ends at these.
"""

import numpy as np
import shapely

from fem_slope.lem.layout import Problem
from fem_slope.support.arrays import Floats

MOST_HEADS, MOST_GAPS = 10, 3
CLEAR = 10  # tolerances, by which a surface passes an end


def over_heads(problem: Problem) -> Floats:
    """Distances along the ground, just past each head that is on it."""
    members, ground, clear = problem.members, problem.ground, CLEAR * problem.settings.snap
    path = shapely.LineString(np.column_stack([ground["x"], ground["y"]]))
    heads = shapely.points(members["x"], members["y"])
    return np.unique(shapely.line_locate_point(path, heads[shapely.distance(path, heads) < clear])) + clear


def gaps(problem: Problem) -> Floats:
    """Rows of two distances along the ground: the widest stretches beside a head, and the highest."""
    ends = np.union1d(heads := over_heads(problem), problem.ground["distance"][1:-1])
    spans = np.column_stack([ends[:-1], ends[1:]])
    spans = spans[np.isin(spans, heads).any(axis=1)]
    return np.vstack(
        [spans[np.argsort(-np.diff(spans)[:, 0].round(3), kind="stable")[:MOST_GAPS]], spans[-1:]]
    )


def from_heads(problem: Problem, bulges: Floats) -> Floats:
    """(heads, trials, 3): circles of every size whose toe is just over one of the lowest heads."""
    toes = over_heads(problem)[:MOST_HEADS, None]
    share, bulge = (each.ravel() for each in np.meshgrid(np.linspace(0.15, 0.95, len(bulges)), bulges))
    heads = toes + share * (problem.ground["distance"][-1] - toes)
    return np.stack(np.broadcast_arrays(toes, heads, bulge), axis=-1)


def tips(problem: Problem) -> Floats:
    """Points just beyond each tip."""
    members = problem.members
    reach = members["length"] + CLEAR * problem.settings.snap
    return np.column_stack([members["x"] + reach * members["dx"], members["y"] + reach * members["dy"]])
