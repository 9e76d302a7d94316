"""Solve div(K grad h) = 0 on three-node triangles, below a free surface that is not known.

The finite-element equations are a network of links, each with a flow T (hᵢ − hⱼ). Soil without water
carries none, so each link has a sill at its lower end, and a head counts only for what stands above that:

    flow = T (max(hᵢ − sill, 0) − max(hⱼ − sill, 0))

In saturated soil this is the plain equation, and still water stays exactly still. Dry soil needs no small
permeability, through which a gravel shell would leak past its core. The equations are piecewise linear,
so Newton's method ends when no node changes its state.
"""

from typing import Any, NamedTuple

import numpy as np
import skfem
from scipy import sparse
from scipy.sparse.linalg import splu
from skfem.helpers import grad

from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.compiled import LEAN, kernel
from fem_slope.support.errors import ConvergenceError

TOLERANCE = 1e-7  # of the flow out of balance, as a share of the discharge
ROUNDING = 1e-15
SWEEPS, PATIENCE, MAX_ITERATIONS = 3, 10, 300
GOLDEN = (5**0.5 - 1) / 2


class Edges(NamedTuple):
    """What is known at each node of the outline."""

    head: Floats
    """NaN where none is given."""
    face: np.ndarray
    """Whether it holds h = y while water leaves there."""


class Heads(NamedTuple):
    head: Floats
    inflow: Floats
    """At each node; it is zero but where the head is held."""
    velocity: Floats
    """Darcy's, (triangles, 2)."""


@skfem.BilinearForm
def _darcy(u: Any, v: Any, w: Any) -> Any:
    return w.horizontal * grad(u)[0] * grad(v)[0] + w.vertical * grad(u)[1] * grad(v)[1]


def _with_ways_down(ends: Ints, conductance: Floats, y: Floats) -> tuple[Ints, Floats]:
    """Water would be trapped at a node with no positive link that falls, so it gets some very weak ones."""
    upper = np.where(y[ends[0]] > y[ends[1]], *ends)
    falls = np.ptp(y[ends], axis=0) > 0
    added = falls & ~np.isin(upper, upper[falls & (conductance > 0)])
    return np.hstack([ends, ends[:, added]]), np.append(conductance, -1e-6 * conductance[added])


class _Around(NamedTuple):
    """The links of each node."""

    start: Ints
    link: Ints
    other: Ints
    drains: np.ndarray
    other_drains: np.ndarray


@kernel(**LEAN)
def _balance(around: _Around, conductance: Floats, sills: Floats, nodes: Ints, head: Floats) -> None:
    for node in nodes:
        for _ in range(8):
            lost = slope = 0.0
            for entry in range(around.start[node], around.start[node + 1]):
                link, other = around.link[entry], head[around.other[entry]]
                opened = around.drains[entry] or head[node] > sills[link]
                there = other if around.other_drains[entry] else max(other, sills[link])
                lost += conductance[link] * ((head[node] if opened else sills[link]) - there)
                slope += conductance[link] * opened
            if not slope > 0.0:
                break
            head[node] -= lost / slope
            if abs(lost) < 1e-12 * slope:
                break


class _Links:
    """Arrays of two axes have a row for each end of a link."""

    def __init__(self, mesh: skfem.MeshTri, permeability: Floats) -> None:
        basis = skfem.Basis(mesh, skfem.ElementTriP1(), intorder=1)
        horizontal, vertical = permeability.T[:, :, None]
        local = _darcy.elemental(basis, horizontal=horizontal, vertical=vertical).tolocal()
        self._shares, self._area = -local[:, [0, 1, 0], [1, 2, 2]].T, basis.dx.sum(axis=1)
        self._mesh, y = mesh, mesh.p[1]
        self.ends, self.conductance = _with_ways_down(
            mesh.facets.astype(np.int64), np.bincount(mesh.t2f.ravel(), self._shares.ravel()).astype(float), y
        )
        # Anisotropy and obtuse triangles give some links a negative T. Those act only if both ends are wet.
        positive = self.conductance > 0
        self.sill = np.where(positive, y[self.ends].min(axis=0), y[self.ends].max(axis=0))
        # A dry node keeps its lowest link open, and so takes the head of that sill.
        lowest = np.full(mesh.nvertices, np.inf)
        np.minimum.at(lowest, self.ends[:, positive].ravel(), np.tile(self.sill[positive], 2))
        self._drains = positive & (self.sill <= lowest[self.ends])
        order = np.argsort(self.ends.ravel(), kind="stable")
        self._around = _Around(
            np.append(0, np.bincount(self.ends.ravel()).cumsum()),
            order % len(self.sill),
            self.ends[::-1].ravel()[order],
            self._drains.ravel()[order],
            self._drains[::-1].ravel()[order],
        )
        self._downward = np.argsort(-y, kind="stable")

    def opened(self, head: Floats) -> np.ndarray:
        return self._drains | (head[self.ends] > self.sill)

    def balance(self, head: Floats, held: np.ndarray) -> None:
        """Give each node in turn, from the top down, the head at which it passes on what it receives."""
        order = self._downward[~held[self._downward]]
        for _ in range(SWEEPS):
            _balance(self._around, self.conductance, self.sill, order, head)

    def _drop(self, head: Floats, opened: np.ndarray) -> Floats:
        first, second = np.where(opened, head[self.ends], self.sill)
        return first - second

    def inflow(self, head: Floats, opened: np.ndarray) -> Floats:
        flow = self.conductance * self._drop(head, opened)
        return np.bincount(self.ends.ravel(), np.append(flow, -flow)).astype(float)

    def tangent(self, opened: np.ndarray, held: np.ndarray) -> sparse.csc_array:
        weights, ends = (self.conductance * opened).ravel(), self.ends.ravel()
        others, nodes = self.ends[::-1].ravel(), np.arange(len(held))
        # The least nudge gives a level to water that lies in a hollow of the base, joined to no other.
        diagonal = np.where(held, 1.0, np.bincount(ends, weights) * (1 + 10 * ROUNDING))
        values = np.append(diagonal, -weights * ~(held[others] | held[ends]))
        return sparse.csc_array((values, (np.append(nodes, others), np.append(nodes, ends))))

    def simplify(self, nodes: np.ndarray) -> None:
        """Drop the negative links of some nodes, after which more head at one only ever raises the rest."""
        self.conductance[nodes[self.ends].any(axis=0) & (self.conductance < 0)] = 0

    def velocity(self, head: Floats, opened: np.ndarray) -> Floats:
        spans = np.diff(self._mesh.p[:, self.ends], axis=1)[:, 0] * self._drop(head, opened)
        return np.einsum("kt,dkt->td", self._shares, spans[:, self._mesh.t2f]) / self._area[:, None]


def solve_heads(mesh: skfem.MeshTri, permeability: Floats, edges: Edges, guess: Floats) -> Heads:
    """`permeability` is (triangles, 2): horizontal and vertical."""
    links, y, given = _Links(mesh, permeability), mesh.p[1], ~np.isnan(edges.head)
    known, head = np.where(given, edges.head, y), guess
    held, opened, calm = given | (edges.face & (head >= y)), links.opened(head), False
    for iteration in range(MAX_ITERATIONS):
        head = np.where(held, known, head)
        try:
            factor = splu(links.tangent(opened, held), "MMD_AT_PLUS_A", 0.01, options={"SymmetricMode": True})
        except RuntimeError:
            break
        start = head
        for _ in range(2):  # the second mends the rounding, which counts beside a seal
            head = head - factor.solve(np.where(held, 0.0, links.inflow(head, opened)))
        head = head.clip(y.min() - np.ptp(y), np.nanmax(edges.head) + np.ptp(y))
        if iteration >= PATIENCE and not calm:  # whole steps may go round in a circle; uneven ones do not
            head = start + (iteration * GOLDEN % 1) * (head - start)
        links.balance(head, held)
        before, was_held, opened = opened, held, links.opened(head)
        inflow, slack = links.inflow(head, opened), 1e-9 * np.ptp(y)
        noise = ROUNDING * np.ptp(y) * np.bincount(links.ends.ravel(), np.tile(np.abs(links.conductance), 2))
        held = given | (edges.face & np.where(held, inflow <= 10 * noise, head > y + slack))
        error = np.maximum(np.abs(inflow) - 10 * noise, 0) * ~held
        if (held == was_held).all() and error.sum() <= TOLERANCE * inflow[held].clip(0).sum():
            inflow = np.where(held & (np.abs(inflow) > 10 * noise), inflow, 0.0)
            return Heads(head, inflow, links.velocity(head, opened))
        calm = (opened == before).all()
        if iteration >= PATIENCE:
            restless = (held != was_held) | (error > 0.1 * error.max())
            restless[links.ends[:, (opened != before).any(axis=0)]] = True
            links.simplify(restless)
    raise ConvergenceError(
        "the seepage did not converge; try another seepage.size, or bring the permeabilities closer "
        "together: a ratio of 1e4 between neighbours already acts as a seal"
    )
