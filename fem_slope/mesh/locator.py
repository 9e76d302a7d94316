"""Find the triangle that holds a point."""

from typing import NamedTuple

import numpy as np

from fem_slope.case.section import Triangulation
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.bundles import bundle


@bundle
class Locator(NamedTuple):
    """The elements that reach into each cell of a square grid."""

    origin: Floats
    cell: float
    columns: int
    rows: int
    start: Ints
    members: Ints
    planes: Floats  # (elements, 3, 3): each barycentric coordinate as a x + b y + c, measured from the origin
    beyond: Ints  # (elements, 3): the element across the side that faces each corner, or -1

    @classmethod
    def of(cls, mesh: Triangulation) -> "Locator":
        origin = mesh.points.min(axis=0)
        corners = mesh.points[mesh.triangles] - origin
        (x, y), (next_x, next_y) = (np.roll(corners, -turn, axis=1).transpose(2, 0, 1) for turn in (1, 2))
        planes = np.dstack([y - next_y, next_x - x, x * next_y - next_x * y])
        planes /= (planes[:, 0, 0] * planes[:, 1, 1] - planes[:, 1, 0] * planes[:, 0, 1])[:, None, None]
        extent = corners.max(axis=(0, 1))
        cell = float(np.sqrt(extent.prod() / len(corners) / 2))
        columns, rows = (extent // cell + 1).astype(int).tolist()
        low, high = (
            np.clip(edge // cell, 0, [columns - 1, rows - 1]).astype(int)
            for edge in (corners.min(axis=1), corners.max(axis=1))
        )
        span = high - low + 1
        element = np.repeat(np.arange(len(corners)), span.prod(axis=1))
        across, up = np.divmod(np.arange(len(element)) - np.searchsorted(element, element), span[element, 1])
        cells = (low[element, 0] + across) * rows + low[element, 1] + up
        order = np.argsort(cells, kind="stable")
        start = np.searchsorted(cells[order], np.arange(columns * rows + 1))
        return cls(origin, cell, columns, rows, start, element[order], planes, _neighbours(mesh.triangles))


def _neighbours(triangles: Ints) -> Ints:
    first, second = (np.roll(triangles, -turn, axis=1).ravel().astype(np.int64) for turn in (1, 2))
    sides = np.minimum(first, second) * (first.max() + 1) + np.maximum(first, second)
    order = sides.argsort()
    twins = np.flatnonzero(np.diff(sides[order]) == 0)
    beyond = np.full(len(sides), -1, np.int32)
    beyond[order[twins]], beyond[order[twins + 1]] = order[twins + 1] // 3, order[twins] // 3
    return beyond.reshape(-1, 3)


def barycentric(locator: Locator, elements: Ints, points: Floats) -> Floats:
    planes = locator.planes[elements]
    return np.einsum("pkd,pd->pk", planes[:, :, :2], points - locator.origin) + planes[:, :, 2]


def holders_of(locator: Locator, points: Floats) -> Ints:
    """The element that holds each point, or comes nearest to it."""
    every = np.arange(len(locator.planes))
    return np.array([barycentric(locator, every, each[None]).min(axis=1).argmax() for each in points], int)
