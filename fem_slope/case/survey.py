"""Simplify surveyed lines, whose thousands of vertices would each become a slice and a triangle."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from fem_slope.case.rounding import DENSE, as_rings, ring_edges
from fem_slope.support.arrays import Floats, Ints

ENOUGH = 300  # vertices
# The default tolerance grows from the first to the second: each in m, and as a share of the line's rise.
FINEST, COARSEST = (0.01, 0.001), (0.25, 0.025)
THICKNESS = 0.25  # of a region's mean thickness, the most that its edges may move
SHORT = 12  # vertices; a line with fewer was typed, and is kept


class Simplified(NamedTuple):
    before: int
    after: int
    strayed: float
    """The greatest distance from a given vertex to the new line."""

    def warning(self, what: str) -> str:
        return (
            f"The {self.before:,} vertices of {what} are simplified to {self.after:,}, which pass within "
            f"{self.strayed:.2g} m of them all. Set survey_tolerance lower to keep more, or to 0 to keep all."
        )


def is_simplified(vertices: int, tolerance: float | None) -> bool:
    return vertices > DENSE if tolerance is None else tolerance > 0


def simplify_rings(rings: list[Floats], tolerance: float | None) -> tuple[list[Floats], Simplified]:
    """Rings that share the vertices of their common edges still do, and none comes to cross another."""
    vertices, index = np.unique(np.vstack(rings), axis=0, return_inverse=True)
    index = index.ravel()
    edges = np.unique(np.sort(index[ring_edges(rings)], axis=1), axis=0)
    x = vertices[:, 0]
    fixed = (np.bincount(edges.ravel()) != 2) | (x == x.min()) | (x == x.max())
    chains, limit = {}, np.inf
    for ring in as_rings(index, rings):
        fixed[ring[(x[ring] == x[ring].min()) | (x[ring] == x[ring].max())]] = True
    for ring in as_rings(index, rings):
        stops = np.flatnonzero(fixed[ring])
        for start, stop in pairwise([*stops, stops[0] + len(ring)]):
            chain = ring[np.arange(start, stop + 1) % len(ring)]
            chain = chain if chain[0] < chain[-1] else chain[::-1]
            chains[chain[0], chain[1]] = chain
            if len(chain) > SHORT:
                length = np.hypot(*np.ptp(vertices[ring], axis=0))
                limit = min(limit, THICKNESS * shapely.Polygon(vertices[ring]).area / length)
    moved, kept, outcome = _simplify(vertices, list(chains.values()), tolerance, limit)
    return [moved[ring[kept[ring]]] for ring in as_rings(index, rings)], outcome


def simplify_line(points: Floats, tolerance: float | None) -> tuple[Floats, Simplified]:
    points = points[np.append(True, np.diff(points, axis=0).any(axis=1))]
    moved, kept, outcome = _simplify(points, [np.arange(len(points))], tolerance, np.inf)
    return moved[kept], outcome


def _simplify(
    vertices: Floats, chains: list[Ints], tolerance: float | None, limit: float
) -> tuple[Floats, np.ndarray, Simplified]:
    """The vertices in their new places, and which of them are kept."""
    long = [chain for chain in chains if len(chain) > SHORT]
    kept, moved = np.ones(len(vertices), bool), vertices.copy()
    if not long:
        return moved, kept, Simplified(len(vertices), len(vertices), 0.0)
    # The edges of typed lines stand in singly, so that they are neither simplified nor crossed.
    typed = [np.array(edge) for chain in chains if len(chain) <= SHORT for edge in pairwise(chain)]
    lines = shapely.MultiLineString([vertices[chain] for chain in long + typed])
    if tolerance is None:
        rise = np.ptp(vertices[np.concatenate(long), 1])
        tolerance = _default_tolerance(lines, len(typed), rise, vertices, limit)
    for chain, line in zip(long, shapely.get_parts(lines.simplify(tolerance)), strict=False):
        kept[chain] = np.isin(vertices[chain] @ [1, 1j], shapely.get_coordinates(line) @ [1, 1j])
        moved[chain[kept[chain]], 1] += _shifts(vertices[chain], kept[chain]).clip(-tolerance, tolerance)
    edges = np.array([edge for chain in chains for edge in pairwise(chain[kept[chain]])])
    while (moved != vertices).any():
        segments = shapely.linestrings(moved[edges])
        crossed = edges[shapely.STRtree(segments).query(segments, "crosses")[0]].ravel()
        if (moved[crossed] == vertices[crossed]).all():
            break
        moved[crossed] = vertices[crossed]
    strayed = max(_distance(vertices[chain], moved[chain], kept[chain]) for chain in long)
    return moved, kept, Simplified(len(vertices), int(kept.sum()), strayed)


def _default_tolerance(
    lines: shapely.Geometry, typed: int, rise: float, points: Floats, limit: float
) -> float:
    """The finest that leaves few enough vertices. It has to pass the scatter of the survey."""
    rise = max(rise, 0.05 * float(np.ptp(points[:, 0])))
    tolerance, coarsest = (min(metres, share * rise, limit) for metres, share in (FINEST, COARSEST))
    while tolerance < coarsest:
        if (
            shapely.get_num_coordinates(lines.simplify(tolerance, preserve_topology=False)) - 2 * typed
            <= ENOUGH
        ):
            break
        tolerance = min(1.5 * tolerance, coarsest)
    return tolerance


def _segments(kept: np.ndarray) -> tuple[Ints, Ints, Ints]:
    """For each vertex, the number of the segment that stands for it, and the rows of that segment's ends."""
    corners = np.flatnonzero(kept)
    segment = np.minimum(np.cumsum(kept) - 1, len(corners) - 2)
    return segment, corners[segment], corners[segment + 1]


def _shifts(points: Floats, kept: np.ndarray) -> Floats:
    """Lift the kept vertices by least squares. They are the outliers, and would add or cut away soil."""
    (segment, tail, head), count = _segments(kept), int(kept.sum())
    x, y = points.T
    run = x[head] - x[tail]
    share = np.divide(x - x[tail], run, out=np.zeros(len(x)), where=run != 0).clip(0, 1)
    miss = (y - y[tail] - share * (y[head] - y[tail])) * (run != 0)
    weight = np.abs(np.gradient(x)) + 1e-9

    def gathered(values: Floats) -> np.ndarray:
        at_tails = np.bincount(segment, weight * values * (1 - share), count)
        return at_tails + np.bincount(segment + 1, weight * values * share, count)

    shifts, spans = np.zeros(count), gathered(np.ones(len(x)))
    for _ in range(30):  # each pass leaves at most two thirds of the error
        shifts[1:-1] += (
            gathered(miss - shifts[segment] * (1 - share) - shifts[segment + 1] * share) / spans
        )[1:-1]
    return shifts


def _distance(given: Floats, moved: Floats, kept: np.ndarray) -> float:
    _, tail, head = _segments(kept)
    step, offset = moved[head] - moved[tail], given - moved[tail]
    along = ((step * offset).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-300)).clip(0, 1)
    return float(np.hypot(*(offset - along[:, None] * step).T).max())
