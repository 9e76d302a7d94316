"""Lay members through a mesh, as chains of springs that are tied to the soil at stations along them.

A member has displacements of its own, so it can slip, and soil can flow past it. A bar has one at each
station, along itself. A pile has one across itself, and a rotation between each two. All is for a metre of
slope.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse

from fem_slope.case.model import Case
from fem_slope.case.reinforcement import Member
from fem_slope.fem.solver.springs import Springs
from fem_slope.ground.reinforcement import acting
from fem_slope.support.arrays import Floats, Ints, Structs, struct

# FREE is the free length; SHAFT ties a station to the soil along the member, and SIDE across it.
AXIAL, FREE, HEAD, SHAFT, SIDE, SHEAR, HINGE = range(7)
# `distance` is from the head, `share` the length that the spring stands for, and `host` its element.
SPRING = struct("stiffness distance share x y", "number role host")

LEAST_SEGMENTS, MOST_SEGMENTS = 10, 400
# Times the soil's shear modulus: about what elastic ground gives a metre of one member.
SHAFT_STIFFNESS, SIDE_STIFFNESS = 2.0, 4.0
SLIP = 0.005  # m: a bar does not reach its bond with less, however stiff the ground
HEAD_STIFFNESS = 4.0  # times that of a segment
SHEAR_STIFFNESS = 100.0  # GA over √(k EI): shear then adds about a hundredth to a pile's deflection
HEAD_WIDTH, HEAD_POINTS = 2.0, 16

Interpolation = Callable[[Floats], tuple[Ints, Ints, Floats]]
"""For some points: the element of each, its six nodes, and their weights."""


class Embedded(NamedTuple):
    springs: Structs
    """Member by member and role by role, from the head to the tip."""
    extension: sparse.csr_array
    """Of each spring, from the displacements."""
    own: Ints
    """The members' own degrees of freedom. Each two count as a node."""

    def renumbered(self, node: Ints) -> "Embedded":
        dof = (2 * node[:, None] + np.arange(2)).ravel()
        matrix = self.extension
        moved = sparse.csr_array((matrix.data, dof[matrix.indices], matrix.indptr), matrix.shape)
        return Embedded(self.springs, moved, dof[self.own])

    def links(self) -> sparse.csr_array:
        """The nodes that each spring joins."""
        matrix = self.extension
        shape = matrix.shape[0], matrix.shape[1] // 2
        return sparse.csr_array((np.ones(matrix.nnz), matrix.indices // 2, matrix.indptr.copy()), shape)

    def stiffness(self) -> sparse.csr_array:
        matrix = self.extension
        spare = np.zeros(matrix.shape[1])
        spare[np.setdiff1d(self.own, matrix.indices)] = 1.0  # half of a node that nothing needs
        return matrix.T @ sparse.diags_array(self.springs["stiffness"]) @ matrix + sparse.diags_array(spare)

    def compiled(self) -> Springs:
        matrix = self.extension
        start, column = matrix.indptr.astype(np.int64), matrix.indices.astype(np.uint32)
        return Springs(start, column, matrix.data.copy(), self.springs["stiffness"].copy(), self.own)

    def rows(self, number: int, *roles: int) -> Ints:
        """The springs of one member that have these roles."""
        return np.flatnonzero((self.springs["number"] == number) & np.isin(self.springs["role"], roles))


def embed(
    case: Case, locate: Interpolation, nodes: int, sizes: Floats, shear_modulus: Floats
) -> Embedded | None:
    """The members' own nodes follow the `nodes` of the mesh. `sizes` and the modulus go by element."""
    if not (members := acting(case)):
        return None
    chain = _Chain(locate, 2 * nodes, sizes, shear_modulus)
    for number, member in members.items():
        chain.begin(number, member)
        if member.is_pile:
            chain.add_bending()
        if member.axial_stiffness:
            bar = chain.add_stretching()
        if not member.is_pile:
            chain.add_head(bar[0], _bearing(case, number))
    return chain.finished(2 * nodes)


def _bearing(case: Case, number: int) -> Floats:
    """The points that a head moves with. On the ground it has a width, since a point could bear nothing."""
    member, ground = case.reinforcement[number], shapely.LineString(case.section.ground)
    if ground.distance(shapely.Point(member.head)) > max(case.section.reach, 0.05 * HEAD_WIDTH):
        return np.array([member.head])
    gaps = [math.dist(member.head, other.head) for other in acting(case).values() if not other.is_pile]
    width = member.head_width or min([HEAD_WIDTH, *(gap for gap in gaps if gap > case.section.reach)])
    along = ground.project(shapely.Point(member.head)) + width * (
        (np.arange(HEAD_POINTS) + 0.5) / HEAD_POINTS - 0.5
    )
    return shapely.get_coordinates(shapely.line_interpolate_point(ground, along.clip(0)))


class _Chain:
    """Gathers the springs. A term is the degrees of freedom and the weights of some springs, a row each."""

    def __init__(self, locate: Interpolation, dofs: int, sizes: Floats, shear_modulus: Floats) -> None:
        self._locate, self._dofs, self._sizes, self._shear_modulus = locate, dofs, sizes, shear_modulus
        self._springs: list[Structs] = []
        self._entries: list[Floats] = []

    def begin(self, number: int, member: Member) -> None:
        self._number, self._member = number, member
        self._axis = np.subtract(member.tip, member.head) / member.length
        hosts = self._locate(self._points(np.linspace(member.free_length, member.length, 9)))[0]
        count = math.ceil(2 * member.bonded_length / np.median(self._sizes[hosts]))
        count = min(max(count, LEAST_SEGMENTS), MOST_SEGMENTS)
        self._stations = np.linspace(member.free_length, member.length, count + 1)
        self._step, self._middles = (
            member.bonded_length / count,
            (self._stations[1:] + self._stations[:-1]) / 2,
        )

    def add_stretching(self) -> Ints:
        member = self._member
        assert member.axial_stiffness
        own = self._tied(SHAFT, self._axis, SHAFT_STIFFNESS, member.limit("bond") / SLIP or math.inf)[0]
        self._add(AXIAL, self._middles, self._step, member.axial_stiffness / self._step, *_differences(own))
        return own

    def add_head(self, first: int, bearing: Floats) -> None:
        member = self._member
        assert member.axial_stiffness
        dofs, weights = self._soil(bearing, self._axis)[1:]
        terms = np.append(dofs, first)[None], np.append(-weights / len(bearing), 1.0)[None]
        if (free := member.free_length) > 0:
            self._add(FREE, np.array([free / 2]), free, member.axial_stiffness / free, *terms)
        else:
            self._add(HEAD, np.zeros(1), 0.0, HEAD_STIFFNESS * member.axial_stiffness / self._step, *terms)

    def add_bending(self) -> None:
        """A rotation is kept as the rise of a segment, so a hinge's force is its moment over the step."""
        rigidity, step = self._member.bending_stiffness, self._step
        assert rigidity
        across, bedding = self._tied(SIDE, self._axis[::-1] * [-1, 1], SIDE_STIFFNESS)
        rises = self._claim(len(self._middles))
        dofs = np.column_stack([across[:-1], across[1:], rises])
        shear = SHEAR_STIFFNESS * math.sqrt(bedding.mean() * rigidity) / step
        self._add(SHEAR, self._middles, step, shear, dofs, np.tile([-1.0, 1.0, -1.0], (len(rises), 1)))
        self._add(HINGE, self._stations[1:-1], step, rigidity / step**3, *_differences(rises))

    def finished(self, first: int) -> Embedded:
        springs, (rows, columns, values) = np.concatenate(self._springs), np.hstack(self._entries)
        size = self._dofs + self._dofs % 2
        extension = sparse.csr_array((values, (rows.astype(int), columns.astype(int))), (len(springs), size))
        return Embedded(springs, extension, np.arange(first, size))

    def _tied(
        self, role: int, direction: Floats, stiffness: float, most: float = math.inf
    ) -> tuple[Ints, Floats]:
        """A new displacement at each station, and the stiffness of its tie to the soil for each metre."""
        own, share = self._claim(len(self._stations)), np.full(len(self._stations), self._step)
        share[[0, -1]] /= 2
        hosts, dofs, weights = self._soil(self._points(self._stations), direction)
        bedding = np.minimum(stiffness * self._shear_modulus[hosts], most)
        terms = np.column_stack([dofs, own]), np.column_stack([-weights, np.ones(len(own))])
        self._add(role, self._stations, share, bedding * share, *terms)
        return own, bedding

    def _claim(self, count: int) -> Ints:
        self._dofs += count
        return np.arange(self._dofs - count, self._dofs)

    def _points(self, distances: Floats) -> Floats:
        return self._member.head + distances[:, None] * self._axis

    def _soil(self, points: Floats, direction: Floats) -> tuple[Ints, Ints, Floats]:
        hosts, nodes, weights = self._locate(points)
        dofs = (2 * nodes[..., None] + np.arange(2)).reshape(len(points), -1)
        return hosts, dofs, (weights[..., None] * direction).reshape(dofs.shape)

    def _add(
        self,
        role: int,
        distance: Floats,
        share: Floats | float,
        stiffness: Floats | float,
        dofs: Ints,
        weights: Floats,
    ) -> None:
        springs, points = np.zeros(len(distance), SPRING), self._points(distance)
        springs["number"], springs["role"], springs["host"] = self._number, role, self._locate(points)[0]
        springs["distance"], springs["share"], (springs["x"], springs["y"]) = distance, share, points.T
        springs["stiffness"] = stiffness / self._member.each
        rows = sum(map(len, self._springs)) + np.arange(len(springs)).repeat(dofs.shape[1])
        self._springs.append(springs)
        self._entries.append(np.array([rows, dofs.ravel(), weights.ravel()]))


def _differences(dofs: Ints) -> tuple[Ints, Floats]:
    return np.column_stack([dofs[:-1], dofs[1:]]), np.tile([-1.0, 1.0], (len(dofs) - 1, 1))
