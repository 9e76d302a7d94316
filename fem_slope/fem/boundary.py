"""The base, ground and sides of a mesh, and what holds or absorbs there."""

from typing import Any, NamedTuple

import numpy as np
import shapely
import skfem
from scipy import sparse
from skfem.helpers import dot

from fem_slope.case.section import Section
from fem_slope.fem.model import Model
from fem_slope.support.arrays import Floats, Ints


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


def supports(model: Model, fixed: Ints, rollers: Ints) -> Ints:
    """The degrees of freedom that are held by facets fixed both ways, and by facets fixed in x."""
    return np.union1d(
        2 * facet_nodes(model, np.concatenate([fixed, rollers])), 2 * facet_nodes(model, fixed) + 1
    )


def facet_material(model: Model, facets: Ints) -> Ints:
    return model.mesh.material[model.grid.f2t[0, facets]]


def facet_basis(model: Model, facets: Ints, **options: Any) -> Any:
    return skfem.FacetBasis(model.grid, skfem.ElementVector(skfem.ElementTriP2()), facets=facets, **options)


@skfem.BilinearForm
def _dashpot(u: Any, v: Any, w: Any) -> Any:
    return w.shear * dot(u, v) + (w.pressure - w.shear) * dot(u, w.n) * dot(v, w.n)


def dashpots(model: Model, facets: Ints, material: int | None = None) -> sparse.csr_array:
    """Lysmer and Kuhlemeyer's dashpots, with the impedances of one material or else of the adjoining soil."""
    if not len(facets):
        return sparse.csr_array((model.dofs, model.dofs))
    beyond = facet_material(model, facets) if material is None else np.full(len(facets), material)
    lame, shear, density = (values[beyond, None] for values in model.elasticity)
    impedance: dict[str, Floats] = {
        "shear": np.sqrt(density * shear),
        "pressure": np.sqrt(density * (lame + 2 * shear)),
    }
    return model.renumbered(_dashpot.assemble(facet_basis(model, facets, intorder=4), **impedance))
