"""The inertia of open water, as a mass added to the ground under it.

The water is incompressible and makes no waves, so the pressure that shaking adds obeys Laplace's equation:
it is zero at the surface, and its gradient into the bed is ρ times the bed's acceleration. Boundary
elements solve that for any shape. Vertical shaking then adds ρ a times the depth, and horizontal shaking
gives Westergaard's pressure on a wall and Zangar's on a slope. At a side of the section the water is held.
"""

from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse

from fem_slope.case.model import Case
from fem_slope.fem.boundary import Boundary
from fem_slope.fem.model import Model
from fem_slope.ground.points import pond_pressure
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.units import G

PARTS = 3  # panels on each side of a triangle
WALL_PARTS = 24


class Pond(NamedTuple):
    dofs: Ints
    mass: Floats
    """In t/m, between those."""

    def matrix(self, size: int) -> sparse.csr_array:
        rows, columns = np.meshgrid(self.dofs, self.dofs, indexing="ij")
        return sparse.csr_array((self.mass.ravel(), (rows.ravel(), columns.ravel())), shape=(size, size))

    def carried(self, ground: Floats) -> Floats:
        """The mass times one acceleration throughout."""
        return self.mass @ ground[self.dofs % 2]


NO_POND = Pond(np.zeros(0, np.int64), np.zeros((0, 0)))


def pond_on(case: Case, model: Model, boundary: Boundary) -> Pond:
    if not case.has_table:
        return NO_POND
    nodes = _along_ground(case, model, boundary.ground)
    tail, head = model.coordinates[nodes[:, 0]], model.coordinates[nodes[:, 2]]
    normal = (head - tail)[:, ::-1] * [-1, 1] / np.hypot(*(head - tail).T)[:, None]
    shares = np.linspace(0, 1, PARTS + 1)
    x, y = np.moveaxis(tail[:, None] + shares[:, None] * (head - tail)[:, None], 2, 0)
    inward = case.section.tolerance * np.sign(head[:, :1] - tail[:, :1]) * (0.5 - shares)
    depth = pond_pressure(case, x + inward, y, normal[:, :1]) / case.water_weight
    # In these coordinates every pond has its surface on the real axis.
    places = x - model.origin[0] - 1j * depth
    wet = ((depth[:, :-1] + depth[:, 1:]) > 2 * case.section.tolerance).ravel()
    if not wet.any():
        return NO_POND
    starts, stops = places[:, :-1].ravel()[wet], places[:, 1:].ravel()[wet]
    motion = _normal_motion(nodes, normal, shares, model.dofs)[wet]
    dofs = np.unique(motion.indices[motion.data != 0]).astype(np.int64)
    bed = motion[:, dofs].toarray()
    response = np.abs(stops - starts)[:, None] * _pressures(starts, stops, case.section.tolerance)
    return Pond(dofs, case.water_weight / G * bed.T @ (0.5 * (response + response.T)) @ bed)


def _along_ground(case: Case, model: Model, facets: Ints) -> Ints:
    """The first, middle and last node of each facet, from left to right."""
    ends = model.node[model.grid.facets[:, facets].T]
    stations = shapely.line_locate_point(
        shapely.LineString(case.section.ground), shapely.points(model.coordinates[ends])
    )
    first, last = np.take_along_axis(ends, stations.argsort(axis=1), axis=1).T
    nodes = np.column_stack([first, model.node[model.basis.facet_dofs[0, facets]], last])
    return nodes[stations.sum(axis=1).argsort()]


def _normal_motion(nodes: Ints, normal: Floats, shares: Floats, dofs: int) -> sparse.csr_array:
    """From the degrees of freedom to the mean movement of each panel into the water."""
    s = shares[:, None]
    integrals = np.hstack([s - 1.5 * s**2 + s**3 / 1.5, 2 * s**2 - s**3 / 0.75, s**3 / 1.5 - 0.5 * s**2])
    values = np.einsum("pn,fa->fpna", np.diff(integrals, axis=0) * PARTS, normal)
    facet, part, node, axis = np.indices(values.shape).reshape(4, -1)
    places = (PARTS * facet + part, 2 * nodes[facet, node] + axis)
    return sparse.csr_array((values.ravel(), places), shape=(PARTS * len(nodes), dofs))


def _pressures(starts: np.ndarray, stops: np.ndarray, tolerance: float) -> Floats:
    """On each panel, for a unit acceleration of each, in water of unit density."""
    count, walls = len(starts), [np.zeros((0, 2), complex)]
    joined = np.abs(starts[1:] - stops[:-1]) < 10 * tolerance
    for ends, way in ((starts[np.append(True, ~joined)], 1), (stops[np.append(~joined, True)], -1)):
        for foot in ends[ends.imag < -tolerance]:
            wall = np.linspace(foot.real, foot, WALL_PARTS + 1)[::way]
            walls.append(np.column_stack([wall[:-1], wall[1:]]))
    starts, stops = np.vstack([np.column_stack([starts, stops]), *walls]).T
    middles = 0.5 * (starts + stops)
    # The mirror image of each point keeps the surface at zero.
    (angle, potential), (image_angle, image_potential) = (
        _seen_from(points, starts, stops) for points in (middles, middles.conj())
    )
    np.fill_diagonal(angle, 0)
    system = np.pi * np.eye(len(middles)) - angle + image_angle
    return np.linalg.solve(system, (image_potential - potential)[:, :count])[:count]


def _seen_from(points: np.ndarray, starts: np.ndarray, stops: np.ndarray) -> tuple[Floats, Floats]:
    """The angle that each panel subtends at each point, and the integral of ln r along it."""
    length = np.abs(stops - starts)
    near = (points[:, None] - starts) * length / (stops - starts)
    far = near - length
    angle = np.angle(far / near)
    return angle, near.real * np.log(np.abs(near)) - far.real * np.log(
        np.abs(far)
    ) - length + near.imag * angle
