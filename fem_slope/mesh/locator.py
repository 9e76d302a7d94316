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
        return cls(origin, cell, columns, rows, start, element[order], planes)


def barycentric(locator: Locator, elements: Ints, points: Floats) -> Floats:
    planes = locator.planes[elements]
    return np.einsum("pkd,pd->pk", planes[:, :, :2], points - locator.origin) + planes[:, :, 2]


def holders_of(locator: Locator, points: Floats) -> Ints:
    """The element that holds each point, or comes nearest to it."""
    every = np.arange(len(locator.planes))
    return np.array([barycentric(locator, every, each[None]).min(axis=1).argmax() for each in points], int)
