"""Free-field sides: beside each side stands a column of level ground with the same layers and law.

The column is shaken on its own. The side receives the change in its stress, and is tied to it by dashpots,
which absorb only what differs from the free field, and by soft springs. Without the springs nothing would
push back on soil that yields at the side, and its top corner would ratchet outward.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from fem_slope.case.section import Triangulation
from fem_slope.fem.boundary import absorbing, facet_material, facet_nodes
from fem_slope.fem.laws.custom import MaterialLaw
from fem_slope.fem.laws.strength import PointStrength
from fem_slope.fem.model import Model, for_both_axes
from fem_slope.fem.safety.pieces import Locator, point_weights
from fem_slope.fem.solver.elements import PointState, strain_slowly
from fem_slope.fem.solver.lanes import packed, zeros
from fem_slope.fem.solver.stepper import Loading, Stepper, System
from fem_slope.support.arrays import Floats, Ints


class FreeField:
    """One metre wide. ``outward`` is -1 on the left side and 1 on the right."""

    def __init__(
        self, model: Model, facets: Ints, outward: int, make_system: Callable[[Model, Ints], System]
    ) -> None:
        ends = model.mesh.points[model.grid.facets[:, facets].T]
        facets = facets[np.argsort(ends[:, :, 1].sum(axis=1))]
        levels = np.unique(ends[:, :, 1])
        corners = np.column_stack([np.tile([0.0, 1.0], len(levels)), np.repeat(levels, 2)])
        triangles = 2 * np.arange(len(facets))[:, None, None] + np.array([[0, 1, 2], [1, 2, 3]])
        mesh = Triangulation(corners, triangles.reshape(-1, 3), np.repeat(facet_material(model, facets), 2))
        column = Model(
            mesh, model.elasticity, np.repeat(model.density[model.grid.f2t[0, facets]], 2), column=True
        )
        self.system = make_system(column, np.flatnonzero((column.grid.facets < 2).all(axis=0)))

        # Each point of the column takes its state from the element beside it, at its own height.
        beside = np.repeat(model.grid.f2t[0, facets], 6)
        places = np.column_stack([np.full(len(beside), ends[0, 0, 0]), column.points[:, 1]])
        self._weights = point_weights(Locator.of(model), beside, places)
        self._neighbours = 3 * beside[:, None] + np.arange(3)
        self._nearest = 3 * beside + self._weights.argmax(axis=1)

        nodes = facet_nodes(model, facets)
        pairs = nodes[np.argsort(model.coordinates[nodes, 1])], np.argsort(column.coordinates[:, 1])
        spread = for_both_axes(
            sparse.csr_array((np.ones(len(nodes)), pairs), shape=(model.dofs // 2, len(nodes)))
        )
        self.ties = absorbing(model, facets, reach=float(np.ptp(levels)))
        self.drag, self.pull = (tie @ spread for tie in self.ties)
        self.traction = outward * spread @ _horizontal_traction(column)

    def start(
        self,
        strength: PointStrength,
        gravity: PointState,
        ground: tuple[float, float],
        law: MaterialLaw | None,
    ) -> Stepper:
        model, lanes = self.system.model, gravity.stress.shape[1:]
        stress = gravity.stress.reshape(-1, 4, *lanes)[self._neighbours]
        stress = np.einsum("pk,pk...->p...", self._weights, stress).reshape(-1, *lanes)
        own = strength.at(self._nearest)
        raw = PointState(
            packed(stress), packed(gravity.plastic_strain[self._nearest]), gravity.memory[self._nearest]
        )
        # An extrapolated stress may lie outside the yield surface, and would then move the column unshaken.
        admissible = PointState(*map(np.copy, raw))
        still = zeros(model.dofs, stress[0].size)
        strain_slowly(model.elements, own.now, law and law.compiled, still, raw, admissible)
        return Stepper(self.system, own, admissible, ground, law)


class SideForce:
    """The force of one moving column on the model's ``edge_dofs``."""

    def __init__(self, column: FreeField, stepper: Stepper, edge_dofs: Ints) -> None:
        model, damping = column.system.model, column.system.damping
        self.stepper, self._elastic_only = stepper, damping.elastic_only
        self._drag, self._pull, self._traction = (
            part[edge_dofs] for part in (column.drag, column.pull, column.traction)
        )
        viscous = self._traction @ sparse.diags_array(np.repeat(damping.stiffness[model.point_material], 4))
        self._viscous = viscous if self._elastic_only else viscous @ model.elastic_stress_operator()
        self._at_rest = self._traction @ stepper.state.stress
        self._viscous_impulse, self._viscous_force = self._impulse(), np.zeros_like(self._at_rest)

    def _impulse(self) -> Floats:
        """The integral over time of the viscous stress's force."""
        return self._viscous @ (
            self.stepper.state.stress if self._elastic_only else self.stepper.motion.displacement
        )

    def advance(self, dt: float, loading: Loading) -> Floats:
        self.stepper.advance(dt, loading)
        impulse = self._impulse()
        self._viscous_force = 2 * (impulse - self._viscous_impulse) / dt - self._viscous_force
        self._viscous_impulse = impulse
        stress_force = self._traction @ self.stepper.state.stress - self._at_rest
        motion = self.stepper.motion
        return (
            stress_force
            + self._viscous_force
            + self._drag @ motion.velocity
            + self._pull @ motion.displacement
        )


def _horizontal_traction(column: Model) -> sparse.csr_array:
    """From the stress at the points to ∫ N (σxx, σxy) dy at the nodes."""
    shapes = np.array([np.asarray(shape[0]) for shape in column.basis.basis]) * column.basis.dx
    nodes = np.broadcast_to(column.node[column.basis.element_dofs][:, :, None], shapes.shape)
    points = np.broadcast_to(np.arange(len(column.points)).reshape(-1, 3), shapes.shape)
    places = np.ravel([2 * nodes, 2 * nodes + 1]), np.ravel([4 * points, 4 * points + 3])
    return sparse.csr_array((np.ravel([shapes, shapes]), places), shape=(column.dofs, 4 * len(column.points)))
