"""Mend what rounding does to outlines: corners that nearly meet, and sides that are nearly plumb."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from fem_slope.case.section import Section
from fem_slope.support.arrays import Floats, Ints

LEAN = 0.002  # m by which a side may be off plumb
GAPS = (0.002, 0.005, 0.015)  # m, tried in turn; coordinates rounded to a centimetre miss by up to the last
DENSE = 500  # vertices, past which a section is taken for a survey
_PLUMB, _NEARLY_PLUMB = 100, 50  # rise over run


class Miss(NamedTuple):
    """The widest gap that was closed."""

    width: float = 0.0
    x: float = 0.0
    y: float = 0.0

    def warning(self) -> str:
        return (
            f"A gap or overlap of up to {1000 * self.width:.2g} mm, near ({self.x:z.2f}, {self.y:z.2f}), is "
            "taken for rounding and closed. Make the outlines meet exactly."
        )


def ring_edges(rings: list[Floats]) -> Ints:
    """Pairs of rows of the stacked rings."""
    stops = np.cumsum([len(ring) for ring in rings])
    heads = np.arange(1, stops[-1] + 1)
    heads[stops - 1] = np.append(0, stops[:-1])
    return np.column_stack([np.arange(stops[-1]), heads])


def as_rings(rows: np.ndarray, like: list[Floats]) -> list[np.ndarray]:
    return np.split(rows, np.cumsum([len(ring) for ring in like])[:-1])


def plumb_sides(points: Floats, edges: Ints, tolerance: float) -> tuple[Floats, list[str]]:
    """A side that leans would be taken for a cliff, or for part of the base."""
    points, warnings, reach = points.copy(), [], max(1.001 * LEAN, tolerance)
    steep = edges[_is_steep(points, edges)]
    for name, side in (("left", points[:, 0].min()), ("right", points[:, 0].max())):
        off = np.abs(points[:, 0] - side)
        corners = steep[off[steep].max(axis=1) <= reach].ravel()
        if (lean := off[corners].max(initial=0)) > tolerance / 10:
            points[np.isin(points[:, 0], points[corners, 0]), 0] = side
            warnings.append(
                f"The {name} side is {1000 * lean:.2g} mm off plumb, which is taken for rounding: it is set "
                f"upright at x = {side:.10g}. Give its corners that x."
            )
    return points, warnings


def plumb_steps(points: Floats, edges: Ints, reach: float) -> tuple[Floats, Miss]:
    """Set upright the edges that lean by less than `reach`, since one may overhang."""
    points, miss = points.copy(), Miss()
    for tail, head in edges[_is_steep(points, edges)]:
        low, high = sorted(points[[tail, head], 0])
        if 0 < high - low <= reach:
            miss = max(miss, Miss(high - low, *points[tail]))
            points[points[:, 0] == low, 0] = high
    return points, miss


def _is_steep(points: Floats, edges: Ints) -> np.ndarray:
    run, rise = np.abs(points[edges[:, 1]] - points[edges[:, 0]]).T
    return rise > _PLUMB * run


def leaning_sides(section: Section, meant: shapely.Geometry | None = None) -> Iterator[str]:
    """But for those that lie in `meant`."""
    for line, taken_for in ((section.ground, "a cliff that can fail"), (section.base, "part of the base")):
        for name, (end, inner) in (("left", line[:2]), ("right", line[:-3:-1])):
            run, rise = np.abs(inner - end)
            if 0 < _NEARLY_PLUMB * run < rise and not shapely.contains_xy(meant, *(end + inner) / 2):
                yield (
                    f"The {name} side is {run:.2g} m off plumb, between y = {end[1]:.6g} and {inner[1]:.6g}, "
                    f"so it is taken for {taken_for}. If it is only where the section ends, give its corners "
                    "the same x."
                )


def has_slot(section: Section) -> bool:
    """Whether the ground dips into a hairline gap between regions, whose walls would be cliffs."""
    x, y = section.ground.T
    for start in np.flatnonzero(np.diff(y) < -_PLUMB * GAPS[1]):
        beyond = y[start + 2 : np.searchsorted(x, x[start] + GAPS[1], side="right")]
        if (beyond > y[start + 1] + _PLUMB * GAPS[1]).any():
            return True
    return False


def conforming(rings: list[Floats], reach: float, tolerance: float) -> tuple[list[Floats], Miss]:
    """Merge corners within `reach`, and put the corner of each T-junction into the edge that it meets.

    A corner typed to a few digits misses a sloping edge by `tolerance`, so that is no gap.
    """
    points = np.vstack(rings)
    for axis in (0, 1):
        values, index = np.unique(points[:, axis], return_inverse=True)
        for number in np.flatnonzero(np.diff(values) <= tolerance / 10) + 1:
            if values[number] - values[number - 1] <= tolerance / 10:
                values[number] = values[number - 1]
        points[:, axis] = values[index]
    vertices, index = np.unique(points, axis=0, return_inverse=True)
    index = index.ravel()
    tree = shapely.STRtree(shapely.points(vertices))
    near, far = tree.query(tree.geometries, "dwithin", reach)
    if len(vertices) > DENSE:  # the points of one surveyed line may well lie that close together
        owners = np.zeros(len(vertices))
        for label, ring in enumerate(as_rings(index, rings), 2):
            owners[ring] += np.sqrt(label)  # the same sum means the same rings
        apart = owners[near] != owners[far]
        near, far = near[apart], far[apart]
    target = np.arange(len(vertices))
    np.minimum.at(target, far, near)
    moved = np.hypot(*(vertices - vertices[target]).T)
    miss = Miss(moved.max(), *vertices[moved.argmax()])
    used = np.isin(np.arange(len(vertices)), target)
    result = []
    for ring in as_rings(target[index], rings):
        ring = ring[ring != np.roll(ring, -1)]
        ends = vertices[np.column_stack([ring, np.roll(ring, -1)])]
        edge, met = tree.query(shapely.linestrings(ends), "dwithin", reach).reshape(2, -1)
        step, offset = ends[edge, 1] - ends[edge, 0], vertices[met] - ends[edge, 0]
        along = (step * offset).sum(axis=1) / (step**2).sum(axis=1)
        joins = used[met] & ~np.isin(met, ring) & (along > 0) & (along < 1)
        gap = np.hypot(*(offset - along[:, None] * step).T) * joins
        gap[step.all(axis=1) & (gap <= tolerance)] = 0
        if gap.any():
            miss = max(miss, Miss(gap.max(), *vertices[met[gap.argmax()]]))
        place = np.append(np.arange(len(ring)), (edge + along)[joins])
        result.append(vertices[np.append(ring, met[joins])[np.argsort(place, kind="stable")]])
    return result, miss
