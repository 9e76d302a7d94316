"""A case made ready to shake: gravity, damping, boundaries, and the stream of time steps."""

from collections.abc import Iterator

import numpy as np

from fem_slope.case.model import Case
from fem_slope.case.section import Triangulation
from fem_slope.fem.boundary import Boundary, absorbing, facet_nodes, supports
from fem_slope.fem.elements import PointState, Strength
from fem_slope.fem.free_field import Column, SideForce
from fem_slope.fem.laws import MaterialLaw
from fem_slope.fem.loads import static_force
from fem_slope.fem.model import Elasticity, Model, packed
from fem_slope.fem.sampling import interpolation
from fem_slope.fem.statics import Statics
from fem_slope.fem.stepper import Loading, Rayleigh, Stepper, System
from fem_slope.motion.shaking import Shaking
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.errors import CollapseError, ConvergenceError
from fem_slope.support.units import G


class Dynamics:
    """Everything that does not depend on strength or on the record."""

    def __init__(self, case: Case, mesh: Triangulation) -> None:
        settings = case.dynamics
        self.model = model = Model(mesh, Elasticity.of(case))
        boundary = Boundary.of(model, case.section)
        self._statics, self._force = Statics(model, boundary), static_force(case, model, boundary)
        self.frequencies = self._statics.frequencies()
        ratios = [
            settings.damping_ratio if m.damping_ratio is None else m.damping_ratio
            for m in case.materials.values()
        ]
        self._damping = Rayleigh.matching(
            np.array(ratios),
            settings.rayleigh_frequencies or self.frequencies,
            settings.damped_strain == "elastic",
        )
        self._compliant = settings.base == "compliant"
        self._half_space = (
            None if settings.half_space is None else list(case.materials).index(settings.half_space)
        )

        free_field = settings.sides == "free-field"
        sides = [(boundary.left, -1), (boundary.right, 1)] if free_field else []
        self._columns = [
            Column(model, facets, outward, self._system) for facets, outward in sides if len(facets)
        ]
        self.system = self._system(
            model, boundary.base, None if free_field else boundary.sides, self._columns
        )
        self._base_nodes = facet_nodes(model, boundary.base)
        self._monitors = interpolation(model, np.array(list(case.monitors.values())).reshape(-1, 2))
        self.monitor_count = len(case.monitors)

    def _system(
        self, model: Model, base: Ints, rollers: Ints | None = None, columns: list[Column] | None = None
    ) -> System:
        # Measured from the outcrop motion, a half-space is dashpots alone: the traction of the incoming
        # wave is the dashpots' force at the outcrop's velocity, which the change of frame takes out.
        none = base[:0]
        fixed, yielding = (none, base) if self._compliant else (base, none)
        ties = absorbing(model, yielding, self._half_space)
        for column in columns or []:
            ties = ties.plus(column.ties)
        return System(
            model, supports(model, fixed, none if rollers is None else rollers), self._damping, ties
        )

    def gravity(self, strength: Strength, law: MaterialLaw | None = None) -> PointState:
        equilibrium = self._statics.settle(self._force, strength, law)
        if not equilibrium.stands:
            x, y = self.model.coordinates[np.argmax(np.abs(equilibrium.last_movement)) // 2]
            raise CollapseError(
                f"the slope cannot stand under gravity: it fails near ({x:.1f}, {y:.1f}) before any shaking. "
                "Check the strengths, water and loads; `fem-slope lem` gives its static factor of safety"
            )
        return equilibrium.state

    def steps(
        self, strength: Strength, gravity: PointState, shaking: Shaking, law: MaterialLaw | None = None
    ) -> Iterator[Stepper]:
        """Yield the state at t = 0 and after every step. It is always the same object: copy what you keep."""
        record = zip((G * shaking.horizontal).tolist(), (G * shaking.vertical).tolist(), strict=True)
        first = next(record)
        stepper = Stepper(self.system, strength, gravity, first, law)
        edge = self.system.structure.edge_dofs
        sides = [
            SideForce(column, column.start(strength, gravity, first, law), edge) for column in self._columns
        ]
        unforced = packed(stepper.loading.edge_force)
        yield stepper
        for step, ground in enumerate(record, 1):
            try:
                force = sum((side.advance(shaking.dt, *ground) for side in sides), unforced)
                stepper.advance(shaking.dt, Loading(*ground, force))
            except ConvergenceError as error:
                raise ConvergenceError(f"at t = {step * shaking.dt:.3f} s, {error}") from None
            for side in sides:
                stepper.strayed |= side.stepper.strayed
            yield stepper

    def displacement(self, stepper: Stepper) -> Floats:
        """Of every node, relative to the base: (nodes, 2), and then the samples of a batch."""
        return _by_node(stepper.motion.displacement) - self._base_displacement(stepper)

    def monitor_displacement(self, stepper: Stepper) -> Floats:
        return self._at_monitors(stepper.motion.displacement) - self._base_displacement(stepper)

    def monitor_acceleration(self, stepper: Stepper) -> Floats:
        """Absolute, in g."""
        return (self._at_monitors(stepper.motion.acceleration) + stepper.loading[:2]) / G

    def _at_monitors(self, values: Floats) -> Floats:
        nodes, weights = self._monitors
        return np.einsum("mk,mk...->m...", weights, _by_node(values)[nodes])

    def _base_displacement(self, stepper: Stepper) -> Floats | float:
        return (
            _by_node(stepper.motion.displacement)[self._base_nodes].mean(axis=0) if self._compliant else 0.0
        )


def _by_node(values: Floats) -> Floats:
    return values.reshape(-1, 2, *values.shape[1:])
