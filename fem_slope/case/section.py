"""The geometry of a cross-section."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.errors import InputError

# A vertex this close to another region's edge, as a share of the section's size, is taken to lie on it.
# Coordinates typed to the millimetre miss a sloping edge by about that much.
SNAP = 2e-5


class Strips(NamedTuple):
    """The section cut at the x of every vertex, so that each strip is a stack of trapezoids.

    Strip i spans ``x[i]`` to ``x[i + 1]``. Its boundaries are ``start[i]`` to ``start[i + 1] - 1``, from the
    base up to the ground. Boundary k runs from height ``left[k]`` to ``right[k]``, and has ``material[k]``
    above it: -1 on the ground.
    """

    x: Floats
    start: Ints
    left: Floats
    right: Floats
    material: Ints


class Triangulation(NamedTuple):
    points: Floats  # (n, 2)
    triangles: Ints  # (m, 3)
    material: Ints  # (m,)


@dataclass(frozen=True, eq=False)
class Section:
    """Regions that tile a section. Materials are numbered in the order of the case."""

    regions: tuple[tuple[int, Floats], ...]
    """Material and anticlockwise polygon. Neighbours share every vertex of their common edge."""
    strips: Strips
    ground: Floats
    """Points from left to right; a vertical step repeats its x."""
    base: Floats
    triangulation: Triangulation | None = None
    """The user's own mesh, where that is what defines the section."""

    @property
    def outline(self) -> Floats:
        return np.vstack([self.base, self.ground[::-1]])

    @property
    def size(self) -> float:
        return float(np.ptp(self.outline, axis=0).max())

    @property
    def tolerance(self) -> float:
        """Distances below this are rounding."""
        return SNAP * self.size

    @property
    def relief(self) -> float:
        return float(np.ptp(self.ground[:, 1]))

    @property
    def area(self) -> float:
        return float(shapely.Polygon(self.outline).area)

    @property
    def materials(self) -> list[int]:
        """The materials that are present."""
        return sorted({material for material, _ in self.regions})

    def holds(self, point: Sequence[float]) -> bool:
        return bool(shapely.Polygon(self.outline).distance(shapely.Point(point)) <= 5 * self.tolerance)


def build_section(regions: Sequence[tuple[int, Floats]]) -> Section:
    """Check that the polygons tile one section, and describe it."""
    size = float(np.ptp(np.vstack([points for _, points in regions]), axis=0).max())
    rings = _conforming([points.astype(float) for _, points in regions], SNAP * size)
    shapes = [_simple_polygon(number, ring) for number, ring in enumerate(rings)]
    _check_tiling(shapes, size)
    oriented = tuple(
        (material, ring if shape.exterior.is_ccw else ring[::-1].copy())
        for (material, _), ring, shape in zip(regions, rings, shapes, strict=True)
    )
    return describe(oriented)


def describe(regions: tuple[tuple[int, Floats], ...]) -> Section:
    """The section of anticlockwise polygons that are known to conform."""
    strips = _cut_into_strips(regions)
    return Section(regions, strips, _trace(strips, strips.start[1:] - 1), _trace(strips, strips.start[:-1]))


def _conforming(rings: list[Floats], tolerance: float) -> list[Floats]:
    """Merge coordinates that nearly agree, and put the vertex of each T-junction into the edge it meets."""
    points = np.vstack(rings)
    for axis in (0, 1):
        values, index = np.unique(points[:, axis], return_inverse=True)
        for number in range(1, len(values)):
            if values[number] - values[number - 1] <= tolerance / 10:
                values[number] = values[number - 1]
        points[:, axis] = values[index]
    vertices = np.unique(points, axis=0)
    tree = shapely.STRtree(shapely.points(vertices))
    for near, far in tree.query(tree.geometries, "dwithin", tolerance).T:
        if near < far:
            points[(points == vertices[far]).all(axis=1)] = vertices[near]
    vertices = np.unique(points, axis=0)
    tree = shapely.STRtree(shapely.points(vertices))
    result = []
    for ring in np.split(points, np.cumsum([len(ring) for ring in rings])[:-1]):
        own = {tuple(point) for point in ring}
        path: list[Floats] = []
        for start, end in pairwise([*ring, ring[0]]):
            if (start != end).any():
                touching = vertices[tree.query(shapely.LineString([start, end]), "dwithin", tolerance)]
                foreign = [point for point in touching if tuple(point) not in own]
                path += [start, *sorted(foreign, key=lambda point: (point - start) @ (end - start))]  # noqa: B023
        result.append(np.array(path).reshape(-1, 2))
    return result


def _simple_polygon(number: int, ring: Floats) -> shapely.Polygon:
    if len(ring) < 3 or shapely.MultiPoint(ring).convex_hull.area == 0:
        raise InputError(f"regions[{number}].polygon has no area; give three or more corners not in line")
    shape = shapely.Polygon(ring)
    if not shape.is_valid:
        raise InputError(
            f"regions[{number}].polygon crosses or touches itself ({shapely.is_valid_reason(shape)}); "
            "list its corners in order around it"
        )
    return shape


def _near(shape: shapely.Geometry) -> str:
    point = shape.representative_point()
    return f"near ({point.x:.2f}, {point.y:.2f})"


def _check_tiling(shapes: list[shapely.Polygon], size: float) -> None:
    for first, second in shapely.STRtree(shapes).query(shapes, "intersects").T:
        if first < second and (common := shapes[first] & shapes[second]).area > 1e-12 * size**2:
            raise InputError(
                f"regions[{first}] and regions[{second}] overlap {_near(common)}; "
                "make them share the corners of their common edge"
            )
    whole = shapely.union_all(shapes)
    if not isinstance(whole, shapely.Polygon):
        loose = min(whole.geoms, key=lambda part: part.area)
        raise InputError(
            f"regions are disconnected: the part {_near(loose)} shares no edge with the rest; "
            "join or remove it"
        )
    if whole.interiors:
        raise InputError(
            f"regions leave a gap {_near(shapely.Polygon(whole.interiors[0]))}; close or fill it"
        )


def _cut_into_strips(regions: tuple[tuple[int, Floats], ...]) -> Strips:
    tails = np.vstack([ring for _, ring in regions])
    heads = np.vstack([np.roll(ring, -1, axis=0) for _, ring in regions])
    owner = np.concatenate([np.full(len(ring), material) for material, ring in regions])
    rightward = heads[:, 0] > tails[:, 0]  # on an anticlockwise ring, these edges are floors
    low, high = np.where(rightward[:, None], tails, heads), np.where(rightward[:, None], heads, tails)
    x = np.unique(tails[:, 0])
    start, rows = [0], []
    for ends in pairwise(x):
        edges = np.flatnonzero((low[:, 0] <= ends[0]) & (high[:, 0] >= ends[1]))
        share = (np.array(ends) - low[edges, :1]) / (high[edges, :1] - low[edges, :1])
        heights = low[edges, 1:] + share * (high[edges, 1:] - low[edges, 1:])
        heights = np.where(share == 1, high[edges, 1:], heights)
        order = np.argsort(heights.sum(axis=1), kind="stable")
        floors, roofs = order[rightward[edges[order]]], order[~rightward[edges[order]]]
        if len(floors) == 0 or np.abs(heights[floors[1:]] - heights[roofs[:-1]]).sum() > 1e-7 * np.ptp(x):
            raise InputError(
                f"the section has an overhang or a gap between x = {ends[0]:.2f} and {ends[1]:.2f}; "
                "every vertical line must cross it once"
            )
        rows += [(*heights[floor], owner[edges[floor]]) for floor in floors] + [(*heights[roofs[-1]], -1)]
        start.append(len(rows))
    left, right, material = np.array(rows).T.copy()
    return Strips(x, np.array(start, dtype=np.int64), left, right, material.astype(np.int64))


def _trace(strips: Strips, boundaries: Ints) -> Floats:
    """The line along one boundary of each strip, without repeated points or those in line."""
    heights = np.column_stack([strips.left[boundaries], strips.right[boundaries]]).ravel()
    line = shapely.LineString(np.column_stack([np.repeat(strips.x, 2)[1:-1], heights]))
    return shapely.get_coordinates(line.simplify(1e-9 * np.ptp(strips.x), preserve_topology=False))
