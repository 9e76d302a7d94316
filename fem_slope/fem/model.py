"""Six-node triangles on a mesh: numbering, matrices and the data that the kernels need."""

from copy import copy
from functools import cached_property
from typing import Any

import numpy as np
import skfem
from scipy import sparse

from fem_slope.case.model import Case
from fem_slope.case.section import Triangulation
from fem_slope.fem.assembly import Assembler, shape_gradients
from fem_slope.fem.members.embedding import embed
from fem_slope.fem.solver.ordering import elimination_order
from fem_slope.fem.solver.springs import NO_SPRINGS
from fem_slope.fem.solver.triangle import Elements
from fem_slope.ground.points import conditions_at
from fem_slope.ground.stiffness import Elasticity, element_density
from fem_slope.mesh.locator import Locator, barycentric, holders_of
from fem_slope.support.arrays import Floats, Ints


class Model:
    """Nodes are numbered in the order of elimination; node n owns degrees of freedom 2n (x) and 2n + 1 (y).

    With ``column``, nodes at one height are tied into one, so that the mesh moves as a level layer does.
    ``ponded`` are the points that the inertia of open water will couple. The members of a `case` add nodes
    that are no part of the soil.
    """

    def __init__(
        self,
        mesh: Triangulation,
        elasticity: Elasticity,
        column: bool = False,
        ponded: Ints | None = None,
        case: Case | None = None,
    ) -> None:
        self.elasticity = elasticity
        """By element."""
        self.origin = mesh.points.min(axis=0)  # survey coordinates would cost digits in every gradient
        self.grid = skfem.MeshTri((mesh.points - self.origin).T.copy(), mesh.triangles.T.copy())
        self.mesh = Triangulation(mesh.points, self.grid.t.T.astype(np.int64), mesh.material.astype(np.int64))
        self.basis = skfem.Basis(self.grid, skfem.ElementTriP2(), intorder=2)

        node = np.arange(self.basis.N)
        if column:
            node = np.unique(self.basis.doflocs[1].round(9), return_inverse=True)[1]
        sizes = np.sqrt(6 * self.basis.dx[:, 0])
        members = case and embed(case, self._locate, len(node), sizes, elasticity.shear_modulus)
        joined = node[:0] if ponded is None else ponded
        order = elimination_order(
            node[self.basis.element_dofs.T], joined, members.links() if members else None
        )
        self.members = members.renumbered(order) if members else None
        self.springs = self.members.compiled() if self.members else NO_SPRINGS
        self.settlement: Floats | None = None
        """The displacement that the ground had before the members were put in."""
        self.node: Ints = order[node].astype(np.int64)
        """Our node for each of scikit-fem's, whose first are the mesh's points."""
        self._gather = sparse.csr_array(
            (np.ones(len(node)), (self.node, np.arange(len(node)))), (len(order), len(node))
        )
        self.in_soil: Ints | slice = np.sort(self.node) if members else slice(None)
        """The nodes that are the soil's."""
        self.dofs = 2 * self._gather.shape[0]
        self.coordinates = np.tile(self.origin, (self.dofs // 2, 1)).astype(float)
        self.coordinates[self.node] = self.basis.doflocs.T + self.origin

        material = self.mesh.material
        nodes = self.node[self.basis.element_dofs.T]
        self._assembler = Assembler(self.basis, nodes, self.dofs // 2)
        corners = self.grid.p.T[self.mesh.triangles]
        self.elements = Elements(
            nodes.astype(np.uint32).ravel(),
            np.linalg.inv((corners[:, 1:] - corners[:, :1]).mT).ravel(),
            self.basis.dx[:, 0].copy(),
            elasticity.lame_modulus,
            elasticity.shear_modulus,
            material,
        )
        self.points: Floats = np.asarray(self.basis.global_coordinates()).reshape(2, -1).T + self.origin
        self.point_material = np.repeat(material, 3)

    @classmethod
    def of(cls, case: Case, mesh: Triangulation) -> "Model":
        """With each material's modulus as it is given, whatever the stress."""
        ponded = None
        if case.has_table and case.dynamics.pore_water == "undrained":
            found = conditions_at(case, *mesh.points.T)
            ponded = np.flatnonzero((found.pond_pressure > 0) & (found.overburden < case.section.tolerance))
        return cls(
            mesh, Elasticity.of(case, mesh.material, element_density(case, mesh)), ponded=ponded, case=case
        )

    @cached_property
    def locator(self) -> Locator:
        return Locator.of(self.mesh)

    def interpolation(self, points: Floats) -> tuple[Ints, Floats]:
        """The six nodes and weights that give a nodal field at each point, which may lie on the outline."""
        _, nodes, weights = self._locate(points)
        return self.node[nodes], weights

    def _locate(self, points: Floats) -> tuple[Ints, Ints, Floats]:
        """In scikit-fem's numbering. A point on a boundary is in the element above it."""
        holders = holders_of(self.locator, points + [0, 1e-6 * self.locator.cell])
        local = barycentric(self.locator, holders, points)[:, 1:].T
        weights = np.array([self.basis.elem.lbasis(local, shape)[0] for shape in range(6)]).T
        return holders, self.basis.element_dofs.T[holders].astype(np.int64), weights

    def with_moduli(self, elasticity: Elasticity) -> "Model":
        """The density must be the same."""
        twin = copy(self)
        twin.elasticity = elasticity
        twin.elements = self.elements._replace(
            lame_modulus=elasticity.lame_modulus, shear_modulus=elasticity.shear_modulus
        )
        return twin

    def finer_basis(self) -> Any:
        """With six points in each triangle."""
        return skfem.Basis(self.grid, skfem.ElementTriP2(), intorder=4)

    def stiffness(self, scale: Floats | float = 1.0, bare: bool = False) -> sparse.csr_array:
        """K, with each element's part scaled. A `bare` one leaves out the members."""
        matrix = self._assembler.stiffness(*(values * scale for values in self.elasticity[:2]))
        return matrix if bare or self.members is None else sparse.csr_array(matrix + self.members.stiffness())

    def nodal_mass(self, scale: Floats | float = 1.0) -> sparse.csr_array:
        """The consistent mass between nodes, the same for x and y, with each element's part scaled."""
        return self._assembler.mass(self.elasticity.density * scale)

    def renumbered(self, values: Any) -> Any:
        """A vector or matrix that scikit-fem assembled on a vector basis, in our numbering."""
        gather = for_both_axes(self._gather)
        return gather @ values if values.ndim == 1 else gather @ sparse.csr_array(values) @ gather.T

    def elastic_stress_operator(self) -> sparse.csr_array:
        """D B: from displacement to the stress at the points."""
        return self._operator(*(np.repeat(values, 3)[:, None] for values in self.elasticity[:2]))

    def strain_operator(self) -> sparse.csr_array:
        """B: from displacement to the tensor strain at the points, in the order of the stresses."""
        return self._operator(0.0, 0.5)

    def _operator(self, lame: Floats | float, shear: Floats | float) -> sparse.csr_array:
        count = len(self.points)
        dx, dy = shape_gradients(self.basis).reshape(2, count, 6)
        stiff = lame + 2 * shear
        values = np.array(
            [
                [stiff * dx, lame * dy],
                [lame * dx, stiff * dy],
                [lame * dx, lame * dy],
                [shear * dy, shear * dx],
            ]
        )
        component, axis, point, shape = np.indices(values.shape).reshape(4, -1)
        node = self.elements.nodes[6 * (point // 3) + shape].astype(np.int64)
        return sparse.csr_array(
            (values.ravel(), (4 * point + component, 2 * node + axis)), shape=(4 * count, self.dofs)
        )


def for_both_axes(matrix: sparse.csr_array) -> sparse.csr_array:
    return sparse.kron(matrix, sparse.eye_array(2), format="csr")
