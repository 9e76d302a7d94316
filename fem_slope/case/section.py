"""The geometry of a cross-section."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np
import shapely

from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.errors import InputError
from fem_slope.support.provenance import InputFile

# A vertex this close to another region's edge, as a share of the section's size, is taken to lie on it.
# Coordinates typed to the millimetre miss a sloping edge by about that much.
SNAP = 2e-5

Item = TypeVar("Item")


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


class LayerUse(NamedTuple):
    """The counts of each kind of entity on a layer of a drawing."""

    layer: str
    read_as: str | None
    read: Mapping[str, int]
    passed_over: Mapping[str, int]


class Drawn(NamedTuple):
    """What a drawing gives besides its regions."""

    layers: tuple[LayerUse, ...]
    water: Floats | None
    loads: Mapping[str, list[tuple[float, float]]]
    """Stretches of x, by layer."""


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
    drawn: Drawn | None = None
    warnings: tuple[str, ...] = ()
    """What was mended, simplified or passed over in making it."""
    strayed: float = 0.0
    """How far a simplified outline lies from the given one."""
    files: tuple[InputFile, ...] = ()
    """The drawing or the mesh that it was read from."""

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
    def height(self) -> float:
        """The relief, or the depth of level ground."""
        return self.relief or float(np.ptp(self.outline[:, 1]))

    @property
    def area(self) -> float:
        return float(shapely.Polygon(self.outline).area)

    @property
    def materials(self) -> list[int]:
        """The materials that are present."""
        return sorted({material for material, _ in self.regions})

    @property
    def reach(self) -> float:
        """A point that is typed this near the outline is on it."""
        return 5 * self.tolerance + self.strayed

    def holds(self, *points: Sequence[float]) -> bool:
        """One point, or the line through several."""
        body = shapely.Polygon(self.outline)
        if len(points) > 1:
            return bool(body.buffer(1.01 * self.reach).covers(shapely.LineString(points)))
        return bool(body.distance(shapely.Point(points[0])) <= self.reach)


def present(materials: Mapping[str, Item], section: Section) -> dict[str, Item]:
    """Those of a case's materials that some region is made of."""
    named = list(materials.items())
    return dict(named[number] for number in section.materials)


def occupied_by(section: Section, materials: Collection[int]) -> shapely.Geometry:
    return shapely.union_all([shapely.Polygon(ring) for owner, ring in section.regions if owner in materials])


def describe(regions: tuple[tuple[int, Floats], ...]) -> Section:
    """The section of anticlockwise polygons that are known to conform."""
    strips = _cut_into_strips(regions)
    return Section(
        regions,
        strips,
        along_boundaries(strips, strips.start[1:] - 1),
        along_boundaries(strips, strips.start[:-1]),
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


def along_boundaries(strips: Strips, boundaries: Ints) -> Floats:
    """The line along one boundary of each strip, without repeated points or those in line."""
    heights = np.column_stack([strips.left[boundaries], strips.right[boundaries]]).ravel()
    line = shapely.LineString(np.column_stack([np.repeat(strips.x, 2)[1:-1], heights]))
    return shapely.get_coordinates(line.simplify(1e-9 * np.ptp(strips.x), preserve_topology=False))
