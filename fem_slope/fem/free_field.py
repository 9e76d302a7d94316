"""Free-field sides: beside each side stands a column of level ground with the same layers and law.

The column is shaken on its own. The side receives the change in its stress, and is tied to it by dashpots,
which absorb only what differs from the free field, and by soft springs. Without the springs nothing would
push back on soil that yields at the side, and its top corner would ratchet outward.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fem_slope.case.model import Case
from fem_slope.case.section import Triangulation
from fem_slope.fem.boundary import Ties, absorbing, facet_nodes
from fem_slope.fem.laws.custom import MaterialLaw
from fem_slope.fem.laws.strength import PointStrength
from fem_slope.fem.model import Model, for_both_axes
from fem_slope.fem.pond import Pond
from fem_slope.fem.safety.pieces import point_weights
from fem_slope.fem.solver.elements import PointState, strain_slowly
from fem_slope.fem.solver.lanes import zeros
from fem_slope.fem.solver.stepper import Loading, Stepper
from fem_slope.fem.solver.system import System
from fem_slope.ground.points import conditions_at
from fem_slope.ground.stiffness import Elasticity
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.units import G


class FreeField:
    """One metre wide. ``outward`` is -1 on the left side and 1 on the right."""

    def __init__(self, model: Model, facets: Ints, outward: int) -> None:
        ends = model.mesh.points[model.grid.facets[:, facets].T]
        facets = facets[np.argsort(ends[:, :, 1].sum(axis=1))]
        levels = np.unique(ends[:, :, 1])
        corners = np.column_stack([np.tile([0.0, 1.0], len(levels)), np.repeat(levels, 2)])
        triangles = 2 * np.arange(len(facets))[:, None, None] + np.array([[0, 1, 2], [1, 2, 3]])
        self.beside = np.repeat(model.grid.f2t[0, facets], 2)
        """The section's element beside each of the column's."""
        mesh = Triangulation(corners, triangles.reshape(-1, 3), model.mesh.material[self.beside])
        self.model = column = Model(mesh, model.elasticity.at(self.beside), column=True)
        self.base = np.flatnonzero((column.grid.facets < 2).all(axis=0))

        # Each point of the column takes its state from the element beside it, at its own height.
        beside = np.repeat(self.beside, 3)
        places = np.column_stack([np.full(len(beside), ends[0, 0, 0]), column.points[:, 1]])
        self._weights = point_weights(model.locator, beside, places)
        self._neighbours = 3 * beside[:, None] + np.arange(3)
        self._nearest = 3 * beside + self._weights.argmax(axis=1)

        nodes = facet_nodes(model, facets)
        pairs = nodes[np.argsort(model.coordinates[nodes, 1])], np.argsort(column.coordinates[:, 1])
        self.spread = for_both_axes(
            sparse.csr_array((np.ones(len(nodes)), pairs), shape=(model.dofs // 2, len(nodes)))
        )
        self.traction = outward * self.spread @ _horizontal_traction(column)
        self._facets, self._height, self._outward = facets, float(np.ptp(levels)), outward

    def ties(self, section: Model, beyond: Elasticity) -> Ties:
        return absorbing(section, self._facets, beyond, self._height)

    def pond(self, case: Case) -> Pond:
        """The water that stands on it."""
        end = 0 if self._outward < 0 else -1
        x, y = case.section.ground[[end]].T
        pressure = conditions_at(case, x - self._outward * case.section.tolerance, y).pond_pressure
        return Pond(2 * self.model.coordinates[:, 1:].argmax(axis=0) + 1, pressure[None] / G)

    def start(
        self, strength: PointStrength, gravity: PointState, law: MaterialLaw | None
    ) -> tuple[PointStrength, PointState]:
        model, lanes = self.model, gravity.stress.shape[1:]
        stress = gravity.stress.reshape(-1, 4, *lanes)[self._neighbours]
        stress = np.einsum("pk,pk...->p...", self._weights, stress).reshape(-1, *lanes)
        own = strength.at(self._nearest)
        raw = PointState(stress, gravity.plastic_strain[self._nearest], gravity.memory[self._nearest]).on(
            own.now.backbone
        )
        # An extrapolated stress may lie outside the yield surface, and would then move the column unshaken.
        admissible, still = raw.copy(), zeros(model.dofs, stress[0].size)
        strain_slowly(model.elements, own.now, law and law.compiled, still, raw, admissible)
        return own, admissible


class Side(NamedTuple):
    """A column with its matrices, and what joins it to the section."""

    column: FreeField
    system: System
    ties: Ties


class SideForce:
    """The force of one moving column on the model's ``edge_dofs``."""

    def __init__(self, side: Side, stepper: Stepper, edge_dofs: Ints) -> None:
        model, damping = side.system.model, side.system.damping
        self.stepper, self._elastic_only = stepper, damping.elastic_only
        self._drag, self._pull = (tie[edge_dofs] @ side.column.spread for tie in side.ties)
        self._traction = side.column.traction[edge_dofs]
        viscous = self._traction @ sparse.diags_array(np.repeat(damping.stiffness, 12))
        self._viscous = viscous if self._elastic_only else viscous @ model.elastic_stress_operator()
        if water := side.system.water:
            self._viscous_water = self._traction @ sparse.diags_array(np.repeat(water.pores.lag, 12))
        self._at_rest = self._traction @ stepper.state.stress
        self._viscous_impulse = self._impulse()
        self._viscous_force, self._stress_force, self._gain = np.zeros((3, *self._at_rest.shape))

    def _impulse(self) -> Floats:
        """The integral over time of the viscous stress's force."""
        stepper = self.stepper
        soil = self._viscous @ (stepper.state.stress if self._elastic_only else stepper.motion.displacement)
        return soil + self._viscous_water @ stepper.water.stress() if stepper.water else soil

    def advance(self, dt: float, loading: Loading) -> Floats:
        self.stepper.advance(dt, loading)
        impulse, stress_force = self._impulse(), self._traction @ self.stepper.state.stress - self._at_rest
        gain = stress_force - self._stress_force
        mean = (impulse - self._viscous_impulse) / dt + self.stepper.system.smoothing * (gain - self._gain)
        self._viscous_force = 2 * mean - self._viscous_force
        self._viscous_impulse, self._stress_force, self._gain = impulse, stress_force, gain
        motion = self.stepper.motion
        return (
            (
                self._traction @ self.stepper.total_stress - self._at_rest
                if self.stepper.water
                else stress_force
            )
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
