"""Gaussian random fields with correlation exp(-|dx| / horizontal - |dy| / vertical).

A field turns `size` independent standard normals into `size` correlated ones, one for each of
its sites. Both kinds are triangular maps, so the first normal sets the overall level, and a
very long correlation length leaves every site equal to it: the plain random variable.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem_slope.support.arrays import Floats, Ints

MAX_EXACT_POINTS = 3000
MAX_CELLS = 1_000_000


@dataclass(frozen=True, eq=False)
class PointField:
    """A field that is exact at a few known points, by factorising their correlation matrix."""

    points: Floats
    horizontal: float
    vertical: float

    @property
    def size(self) -> int:
        return len(self.points)

    @cached_property
    def _factor(self) -> Floats:
        x, y = self.points.T
        distance = abs(x[:, None] - x) / self.horizontal + abs(y[:, None] - y) / self.vertical
        # The nugget keeps coincident points and very long lengths positive definite.
        return np.linalg.cholesky(np.exp(-distance) + 1e-11 * np.eye(self.size))

    @cached_property
    def deviation_of_mean(self) -> float:
        """Of the mean over the sites."""
        return float(np.linalg.norm(self._factor.mean(axis=0)))

    def correlate(self, normals: Floats) -> Floats:
        """Field values (samples, size) from independent normals of the same shape."""
        return normals @ self._factor.T


@dataclass(frozen=True)
class GridField:
    """A field that is constant over each cell of a grid, and exact between cell centres.

    It serves points that are many, or not known beforehand. Cell (column, row) is site
    `column * rows + row`.
    """

    left: float
    bottom: float
    cell_width: float
    cell_height: float
    columns: int
    rows: int
    horizontal: float
    vertical: float

    @classmethod
    def covering(
        cls, points: Floats, horizontal: float, vertical: float, cells_per_length: float = 10
    ) -> "GridField":
        """A grid over the bounding box of `points`, coarsened to stay near MAX_CELLS at most."""
        low = points.min(axis=0)
        extent = np.maximum(points.max(axis=0) - low, 1e-9)
        wanted = np.clip(cells_per_length * extent / (horizontal, vertical), 1, MAX_CELLS)
        wanted /= math.sqrt(max(1.0, wanted.prod() / MAX_CELLS))
        columns, rows = (math.ceil(count - 1e-9) for count in wanted)
        width, height = (extent / (columns, rows)).tolist()
        return cls(float(low[0]), float(low[1]), width, height, columns, rows, horizontal, vertical)

    @property
    def size(self) -> int:
        return self.columns * self.rows

    @property
    def cells_per_length(self) -> float:
        """Cells in one correlation length, in the direction that has fewer."""
        return min(self.horizontal / self.cell_width, self.vertical / self.cell_height)

    @property
    def deviation_of_mean(self) -> float:
        """Of the mean over the sites."""
        across = _mean_correlation(self.columns, self.cell_width / self.horizontal)
        return math.sqrt(across * _mean_correlation(self.rows, self.cell_height / self.vertical))

    def locate(self, points: Floats) -> Ints:
        """The site of each point; a point outside the grid takes the nearest cell."""
        column = np.clip((points[:, 0] - self.left) // self.cell_width, 0, self.columns - 1)
        row = np.clip((points[:, 1] - self.bottom) // self.cell_height, 0, self.rows - 1)
        return (column * self.rows + row).astype(np.int64)

    def correlate(self, normals: Floats) -> Floats:
        """Field values (samples, size) from independent normals of the same shape."""
        # Samples go last, so that each step of the recursion works on contiguous runs.
        grid = np.array(normals.T, order="C").reshape(self.columns, self.rows, len(normals))
        _autoregress(grid, self.cell_width / self.horizontal)
        _autoregress(grid.swapaxes(0, 1), self.cell_height / self.vertical)
        return grid.reshape(self.size, len(normals)).T


Field = PointField | GridField


def field_at(points: Floats, horizontal: float, vertical: float) -> tuple[Field, Ints]:
    """A field for known points, exact where they are few enough, and the site of each point."""
    if len(points) <= MAX_EXACT_POINTS:
        return PointField(points, horizontal, vertical), np.arange(len(points))
    grid = GridField.covering(points, horizontal, vertical, cells_per_length=40)
    return grid, grid.locate(points)


def _mean_correlation(count: int, spacing: float) -> float:
    lags = np.arange(1, count)
    return float(count + 2 * (count - lags) @ np.exp(-spacing * lags)) / count**2


def _autoregress(values: Floats, spacing: float) -> None:
    """Correlate along the first axis in place: an exponential correlation is a Markov chain."""
    memory = math.exp(-spacing)
    values[1:] *= math.sqrt(-math.expm1(-2 * spacing))
    for index in range(1, len(values)):
        values[index] += memory * values[index - 1]
