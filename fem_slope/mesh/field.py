"""Values that are linear within each triangle of a mesh, for compiled code to read at any point."""

import math
from typing import NamedTuple

import numpy as np

from fem_slope.mesh.locator import Locator
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.bundles import bundle
from fem_slope.support.compiled import LEAN, kernel


class Placing(NamedTuple):
    """A point is at (x + sign × its x, y + its y) in the locator's own coordinates."""

    x: float
    y: float
    sign: float
    per_cell: float
    columns: int
    rows: int


@bundle
class MeshField(NamedTuple):
    """A `Locator` and its values."""

    grid: Placing
    cells: Ints
    """Where each cell's triangles start in this array, and then those triangles."""
    planes: Floats
    """(triangles, 3 + values, 3): the barycentric coordinates and then the values, as a x + b y + c."""

    @classmethod
    def of(cls, locator: Locator, values: Floats) -> "MeshField":
        """`values` are (triangles, kinds of value, corners)."""
        x, y = (-locator.origin).tolist()
        return cls(
            Placing(x, y, 1.0, 1 / locator.cell, locator.columns, locator.rows),
            np.concatenate([locator.start + len(locator.start), locator.members], dtype=np.int64),
            np.concatenate([locator.planes, values @ locator.planes], axis=1),
        )

    def seen_from(self, origin: Floats, sign: int) -> "MeshField":
        """For coordinates measured from `origin`, with x running the way of `sign`."""
        x, y = (origin + self.grid[:2]).tolist()
        return self._replace(grid=self.grid._replace(x=x, y=y, sign=float(sign)))

    def at(self, points: Floats) -> Floats:
        """The first kind of value."""
        values = np.empty(len(points))
        _fill(self, np.array(points, dtype=float, order="C"), values)
        return values


NO_FIELD = MeshField(Placing(0.0, 0.0, 1.0, 1.0, 0, 0), np.zeros(0, np.int64), np.zeros((0, 3, 3)))


@kernel(forceinline=True, **LEAN)
def _plane(field: MeshField, triangle: int, row: int, x: float, y: float) -> float:
    planes, grid = field.planes, field.grid
    across, up = grid.x + grid.sign * x, grid.y + y
    return planes[triangle, row, 0] * across + planes[triangle, row, 1] * up + planes[triangle, row, 2]


@kernel(**LEAN)
def holder(field: MeshField, x: float, y: float) -> int:
    """The triangle that holds a point, or the nearest for one just outside; -1 if none is near."""
    grid = field.grid
    column = min(max(int((grid.x + grid.sign * x) * grid.per_cell), 0), grid.columns - 1)
    cell = column * grid.rows + min(max(int((grid.y + y) * grid.per_cell), 0), grid.rows - 1)
    nearest, deepest = -1, -math.inf
    for member in range(field.cells[cell], field.cells[cell + 1]):
        triangle, depth = field.cells[member], math.inf
        for corner in range(3):
            depth = min(depth, _plane(field, triangle, corner, x, y))
        if depth >= 0.0:
            return triangle
        if depth > deepest:
            nearest, deepest = triangle, depth
    return nearest


@kernel(forceinline=True, **LEAN)
def nearest_corner(field: MeshField, triangle: int, x: float, y: float) -> int:
    nearest = 0
    for corner in range(1, 3):
        if _plane(field, triangle, corner, x, y) > _plane(field, triangle, nearest, x, y):
            nearest = corner
    return nearest


@kernel(forceinline=True, **LEAN)
def value_in(field: MeshField, triangle: int, kind: int, x: float, y: float) -> float:
    return math.nan if triangle < 0 else _plane(field, triangle, 3 + kind, x, y)


@kernel(**LEAN)
def _fill(field: MeshField, points: Floats, values: Floats) -> None:
    for number in range(len(points)):
        x, y = points[number, 0], points[number, 1]
        values[number] = value_in(field, holder(field, x, y), 0, x, y)
