"""The base, ground and sides of a mesh, and what holds or absorbs there."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely
import skfem
from scipy import sparse
from skfem.helpers import dot

from fem_slope.case.model import Case
from fem_slope.case.section import Section
from fem_slope.fem.model import Model
from fem_slope.ground.stiffness import Elasticity
from fem_slope.support.arrays import Ints


class Boundary(NamedTuple):
    """scikit-fem's numbers of the facets in each part of the outline."""

    base: Ints
    ground: Ints
    left: Ints
    right: Ints

    @classmethod
    def of(cls, model: Model, section: Section) -> "Boundary":
        facets = model.grid.boundary_facets()
        ends = model.mesh.points[model.grid.facets[:, facets].T]
        left, right = (
            np.abs(ends[:, :, 0] - x).max(axis=1) <= section.tolerance / 10
            for x in section.ground[[0, -1], 0]
        )
        middles = shapely.points(ends.mean(axis=1))
        above, below = (
            shapely.distance(shapely.LineString(line), middles) for line in (section.ground, section.base)
        )
        rest = ~(left | right)
        return cls(
            facets[rest & (below <= above)], facets[rest & (below > above)], facets[left], facets[right]
        )

    @property
    def sides(self) -> Ints:
        return np.concatenate([self.left, self.right])


def facet_nodes(model: Model, facets: Ints) -> Ints:
    """Corner and midside nodes."""
    return np.unique(model.node[np.vstack([model.grid.facets[:, facets], model.basis.facet_dofs[:, facets]])])


def supports(model: Model, fixed: Ints, rollers: Ints, axis: int = 0) -> Ints:
    """The degrees of freedom that are held by facets fixed both ways, and by facets fixed along one axis."""
    return np.union1d(
        2 * facet_nodes(model, np.concatenate([fixed, rollers])) + axis,
        2 * facet_nodes(model, fixed) + 1 - axis,
    )


def facet_basis(model: Model, facets: Ints, **options: Any) -> Any:
    return skfem.FacetBasis(model.grid, skfem.ElementVector(skfem.ElementTriP2()), facets=facets, **options)


class Ties(NamedTuple):
    """Dashpots and springs that join a boundary to the ground beyond it."""

    dashpots: sparse.csr_array
    springs: sparse.csr_array

    def plus(self, other: "Ties") -> "Ties":
        return Ties(self.dashpots + other.dashpots, self.springs + other.springs)


@skfem.BilinearForm
def _tie(u: Any, v: Any, w: Any) -> Any:
    return w.along * dot(u, v) + (w.across - w.along) * dot(u, w.n) * dot(v, w.n)


def absorbing(model: Model, facets: Ints, beyond: Elasticity, reach: float = np.inf) -> Ties:
    """Lysmer and Kuhlemeyer's dashpots, and springs of G / ``reach`` across the boundary and half that along
    it. ``beyond`` has the ground that would lie past each element."""
    if not len(facets):
        return Ties(*[sparse.csr_array((model.dofs, model.dofs))] * 2)
    lame, shear, density = (values[model.grid.f2t[0, facets], None] for values in beyond)
    basis = facet_basis(model, facets, intorder=4)
    dashpots = _tie.assemble(
        basis, along=np.sqrt(density * shear), across=np.sqrt(density * (lame + 2 * shear))
    )
    springs = _tie.assemble(basis, along=shear / reach / 2, across=shear / reach)
    return Ties(model.renumbered(dashpots), model.renumbered(springs))


def boundary_warnings(case: Case) -> Iterator[str]:
    settings, section = case.dynamics, case.section
    if settings.base == "fixed" and settings.half_space is not None:
        yield 'dynamics.half_space has no effect on a fixed base; set dynamics.base = "compliant".'
    if settings.base == "compliant" and settings.sides == "roller":
        yield (
            "Roller sides move with the outcrop motion while a compliant base does not; "
            'set dynamics.sides = "free-field" unless the shaking is vertical.'
        )
    if settings.base == "compliant" and np.ptp(section.base[:, 1]) > 0.1 * np.ptp(section.outline[:, 1]):
        yield "The compliant base is not level, yet the wave is taken to reach all of it at once."
    if settings.damping == "constant" and (
        settings.rayleigh_frequencies or settings.damped_strain != "total"
    ):
        yield (
            "dynamics.rayleigh_frequencies and damped_strain have no effect on constant damping; "
            'remove them, or set dynamics.damping = "rayleigh".'
        )
