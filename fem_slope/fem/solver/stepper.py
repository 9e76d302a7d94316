"""March a model through time, one sample or a batch, cutting a step that does not converge."""

from typing import Any, NamedTuple

import numpy as np

from fem_slope.fem.laws.build_up import BuildUp
from fem_slope.fem.laws.custom import MaterialLaw
from fem_slope.fem.laws.iwan import locked_energy
from fem_slope.fem.laws.strength import PointStrength
from fem_slope.fem.model import Model
from fem_slope.fem.solver import newmark
from fem_slope.fem.solver.accounts import account
from fem_slope.fem.solver.elements import Effects, PointState, add_internal_force
from fem_slope.fem.solver.lanes import packed, zeros
from fem_slope.fem.solver.maxwell import advance_arms, relax
from fem_slope.fem.solver.smoothing import Smoothing
from fem_slope.fem.solver.springs import add_spring_force, carry_springs
from fem_slope.fem.solver.state import DAMPED, Forcing, Kinematics, Scheme
from fem_slope.fem.solver.system import System
from fem_slope.fem.solver.watch import Watch
from fem_slope.fem.solver.water import MovingWater
from fem_slope.support.arrays import Floats
from fem_slope.support.compiled import Repeated
from fem_slope.support.errors import ConvergenceError

MAX_ITERATIONS, MAX_CUTS = 400, 6


class Loading(NamedTuple):
    """At one instant: the ground's acceleration (m/s²), and the forces on the absorbing boundaries."""

    ground: Floats  # horizontal and vertical, for each sample
    edge_force: Floats

    def midway_to(self, other: "Loading") -> "Loading":
        ground, force = 0.5 * (self.ground + other.ground), 0.5 * (self.edge_force + other.edge_force)
        return Loading(np.ascontiguousarray(ground), np.ascontiguousarray(force))


def _scratch(model: Model, width: int) -> newmark.Scratch:
    watch = Watch.of(model.elements, model.springs, model.dofs // 2)
    movement, correction, assumed, last_shed, last_error = (zeros(model.dofs, width) for _ in range(5))
    of_soil = Effects.blank(model.dofs, len(model.mesh.triangles), width)._replace(near=watch.elements.near)
    of_members = of_soil._replace(near=watch.springs.near)
    return newmark.Scratch(movement, correction, assumed, last_shed, last_error, of_soil, of_members, watch)


class Stepper:
    """The moving state of one response, or of a batch of samples. It starts at rest, in equilibrium."""

    def __init__(
        self,
        system: System,
        strength: PointStrength,
        start: PointState,
        ground: Floats,
        law: MaterialLaw | None = None,
    ) -> None:
        self.system, self.strength = system, strength.copy()
        self._law: Any = law and law.compiled
        dofs, width = system.model.dofs, start.stress[0].size
        self.state = start.on(strength.now.backbone)
        limits = strength.members.limits
        self._limits = limits._replace(most=packed(limits.most) if len(limits.most) else zeros(0, width))
        self._next = self.state.copy()
        self.motion = Kinematics(*[zeros(dofs, width) for _ in range(7)], zeros(6, width))  # type: ignore[call-arg]
        self.held = zeros(len(start.stress) * len(system.damping.times), width)
        """The stress in each Maxwell arm."""
        self._relaxation = zeros(len(start.stress) if len(self.held) else 0, width)
        self._schemes: dict[float, tuple[Scheme, Repeated]] = {}
        self._account, self._commit = Repeated(account), Repeated(newmark.commit)
        self._scratch = _scratch(system.model, width)
        add_internal_force(system.model.elements, self.state.stress, 1.0, self.motion.resting_force)
        self.add_member_force(self.motion.resting_force)
        add_internal_force(system.model.elements, self.state.stress, 2.0, self.motion.carried)
        if width == 1:
            self.motion.acceleration[:] = system.acceleration_from_rest(*ground)
        self.loading = Loading(ground, zeros(len(system.structure.edge_dofs), width))
        self._smoothing = (
            Smoothing(system.model.elements, self.motion, system.smoothing) if system.smoothing else None
        )
        self.water = system.water and MovingWater(system.water, system.model.elements, self.motion)
        self.build_up = strength.liquefiable and BuildUp(
            self.strength, self.state, self._scratch.watch.elements.watched
        )
        self._unsteady = None if strength.changing is None else np.unique(strength.changing.points // 3)
        self.solves = self.cuts = 0
        self.strayed = np.zeros(width, dtype=bool)
        """The samples of a batch that needed a step cut. Their results are void: solve them alone."""
        self.columns: list[Stepper] = []
        """The free-field columns beside it."""
        self.locked_at_rest = self.locked_energy() if width == 1 else np.nan

    @property
    def total_stress(self) -> Floats:
        """But for the pore pressure at rest."""
        return self.state.stress + self.water.stress() if self.water else self.state.stress

    @property
    def excess(self) -> Floats:
        """ru at every point."""
        return self.build_up.excess if self.build_up else np.zeros(self.state.plastic_strain.shape)

    @property
    def spring_force(self) -> Floats:
        return self._limits.force(self.state.springs)

    def add_member_force(self, force: Floats) -> None:
        if len(self.state.springs):
            add_spring_force(self.system.model.springs, self._limits.least, self.state.springs, 1.0, force)

    def locked_energy(self) -> float:
        backbone, elements = self.strength.now.backbone, self.system.model.elements
        if backbone is None:
            return 0.0
        return locked_energy(backbone, elements.weight / (2 * elements.shear_modulus), self.state.parts)

    def _scheme(self, dt: float) -> tuple[Scheme, Repeated]:
        """With the kernel that suits the precision of its factor."""
        if dt not in self._schemes:
            scheme = self.system.scheme(dt)
            scheme = scheme._replace(
                factor=self.system.batch_factor(dt) if len(self.strayed) > 1 else scheme.factor,
                viscosity=scheme.viscosity._replace(relaxation=self._relaxation),
                iterations=MAX_ITERATIONS,
            )
            self._schemes[dt] = scheme, Repeated(newmark.iterate)
        return self._schemes[dt]

    def advance(self, dt: float, loading: Loading, cuts: int = 0) -> None:
        structure, scratch, is_batch = self.system.structure, self._scratch, len(self.strayed) > 1
        (scheme, iterate), middle = self._scheme(dt), self.loading.midway_to(loading)
        forcing = Forcing(*middle)
        arms, motion = self.system.arms[dt], self.motion
        if len(self.held) or self._smoothing or self.water:  # on a copy, since a cut step starts again
            recoil = self._smoothing.recoil(dt) if self._smoothing else 0.0
            motion = motion._replace(carried=motion.carried + recoil)
        if self.water:
            self.water.push(dt, forcing, motion.carried)
        if len(self.held):
            relax(structure.elements, arms, scheme.viscosity, self.held, motion.carried)
        self.solves += iterate(
            structure,
            scheme,
            self.strength.now,
            self._limits if len(self.state.springs) else None,
            self._law,
            forcing,
            motion,
            self.state,
            self._next,
            scratch,
        )
        converged = scratch.of_soil.work[newmark.ERROR] <= scheme.tolerance**2
        if is_batch:
            self.strayed |= ~converged
        elif not converged:
            if cuts == MAX_CUTS:
                raise ConvergenceError(
                    f"a time step did not converge, even when cut to {dt:.2g} s; "
                    "try a smaller dynamics.time_step or more damping, and check the moduli"
                )
            self.cuts += 1
            scratch.last_error[:] = scratch.last_shed[:] = scratch.correction[:] = 0  # they may hold NaN
            scratch.of_soil.slack[:] = 0
            self.advance(dt / 2, middle, cuts + 1)
            self.advance(dt / 2, loading, cuts + 1)
            return
        if len(self.held):
            stresses = self.state.stress, self._next.stress, self._relaxation, self.held
            advance_arms(structure.elements, arms, *stresses, self.motion.work[DAMPED:])
        self.state, self._next = self._next, self.state
        if not is_batch:
            self._account(structure, dt, forcing, self.motion, scratch.movement)
        self._commit(dt, self.motion, scratch)
        if self._smoothing:
            self._smoothing.follow(dt, scratch.movement, self.state.stress)
        if self.water:
            self.water.follow(dt, forcing, scratch.movement)
        if len(self.state.springs):  # after the smoothing, which is the soil's alone
            carry_springs(structure.members, self._limits.least, self.state.springs, self.motion.carried)
        if self.build_up:
            self.build_up.count(self.state)
        self.strength.follow(self.state, self.build_up.excess if self.build_up else None)
        if self._unsteady is not None:  # their slack was measured against the strength before
            scratch.of_soil.slack[self._unsteady] = 0
        self.loading = loading
