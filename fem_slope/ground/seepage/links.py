"""div(K grad h) = 0 on three-node triangles, below a free surface that is not known.

The finite-element equations are a network of links, each with a flow T (hᵢ − hⱼ). Soil without water
carries none, so each link has a sill at its lower end, and a head counts only for what stands above that:

    flow = T (max(hᵢ − sill, 0) − max(hⱼ − sill, 0))

In saturated soil this is the plain equation, and still water stays exactly still. Dry soil needs no small
permeability, through which a gravel shell would leak past its core.
"""

from typing import Any, NamedTuple

import numpy as np
import skfem
from skfem.helpers import grad

from fem_slope.ground.seepage.pattern import SamePattern
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.compiled import LEAN, kernel

WEAK, NUDGE = 1e-6, 1e-14
SWEEPS = 3


@skfem.BilinearForm
def _darcy(u: Any, v: Any, w: Any) -> Any:
    return w.horizontal * grad(u)[0] * grad(v)[0] + w.vertical * grad(u)[1] * grad(v)[1]


def _without_a_way_down(ends: Ints, positive: np.ndarray, y: Floats) -> Ints:
    """The falling links of the nodes that have no positive one, where water would be trapped."""
    upper = np.where(y[ends[0]] > y[ends[1]], *ends)
    falls = np.ptp(y[ends], axis=0) > 0
    return np.flatnonzero(falls & ~np.isin(upper, upper[falls & positive]))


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
            if abs(lost) < 1e-9 * slope:
                break


class Links:
    """Arrays of two axes have a row for each end of a link."""

    def __init__(self, mesh: skfem.MeshTri, permeability: Floats) -> None:
        basis = skfem.Basis(mesh, skfem.ElementTriP1(), intorder=1)
        horizontal, vertical = permeability.T[:, :, None]
        local = _darcy.elemental(basis, horizontal=horizontal, vertical=vertical).tolocal()
        self._shares, self._area = -local[:, [0, 1, 0], [1, 2, 2]].T, basis.dx.sum(axis=1)
        self._mesh, y = mesh, mesh.p[1]
        conductance, gross = (
            np.bincount(mesh.t2f.ravel(), each.ravel()) for each in (self._shares, np.abs(self._shares))
        )
        self._doubled = _without_a_way_down(mesh.facets, conductance > WEAK * gross, y)
        self.ends: Ints = np.hstack([mesh.facets, mesh.facets[:, self._doubled]], dtype=np.int64)
        self.conductance = np.append(conductance, WEAK * gross[self._doubled]).astype(float)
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
        nodes = np.arange(mesh.nvertices)
        self._solver = SamePattern(np.append(nodes, self.ends[::-1]), np.append(nodes, self.ends))

    def opened(self, head: Floats) -> np.ndarray:
        return self._drains | (head[self.ends] > self.sill)

    def balance(self, head: Floats, held: np.ndarray, opened: np.ndarray) -> None:
        """Give each node in turn, from the top down, the head at which it passes on what it receives. Where
        all links were `opened`, and still are, Newton's step has done so."""
        near = np.zeros(len(head), bool)
        near[self.ends[:, ~(opened & self.opened(head)).all(axis=0)]] = True
        order = self._downward[(near & ~held)[self._downward]]
        for _ in range(SWEEPS):
            _balance(self._around, self.conductance, self.sill, order, head)

    def _drop(self, head: Floats, opened: np.ndarray) -> Floats:
        first, second = np.where(opened, head[self.ends], self.sill)
        return first - second

    def inflow(self, head: Floats, opened: np.ndarray) -> Floats:
        flow = self.conductance * self._drop(head, opened)
        return np.bincount(self.ends.ravel(), np.append(flow, -flow)).astype(float)

    def excess_head(self, head: Floats, opened: np.ndarray, held: np.ndarray) -> Floats:
        """Newton's correction, if no link were to open or close."""
        weights, ends = (self.conductance * opened).ravel(), self.ends.ravel()
        # The least nudge gives a level to water that lies in a hollow of the base, joined to no other.
        diagonal = np.where(held, 1.0, np.bincount(ends, weights) * (1 + NUDGE))
        values = np.append(diagonal, -weights * np.tile(~held[self.ends].any(axis=0), 2))
        return self._solver.solve(values, np.where(held, 0.0, self.inflow(head, opened)))

    def simplify(self, nodes: np.ndarray) -> None:
        """Drop the negative links of some nodes, after which more head at one only ever raises the rest."""
        self.conductance[nodes[self.ends].any(axis=0) & (self.conductance < 0)] = 0

    def velocity(self, head: Floats, opened: np.ndarray) -> Floats:
        """Darcy's, in each triangle: its share of the flow in each of its sides, times that side."""
        mesh, drop = self._mesh, self._drop(head, opened)
        whole = np.bincount(np.append(np.arange(mesh.nfacets), self._doubled), self.conductance * drop)
        # Beside dry soil two large shares may cancel, so there the flow is halved instead.
        wet = np.append((head >= mesh.p[1])[mesh.t].all(axis=0), True)[mesh.f2t].all(axis=0)
        halved = whole / (mesh.f2t >= 0).sum(axis=0)
        by_share = wet & (self.conductance[: mesh.nfacets] != 0)
        flows = np.where(by_share[mesh.t2f], self._shares * drop[mesh.t2f], halved[mesh.t2f])
        sides = np.diff(mesh.p[:, mesh.facets], axis=1)[:, 0]
        return np.einsum("kt,dkt->td", flows, sides[:, mesh.t2f]) / self._area[:, None]
