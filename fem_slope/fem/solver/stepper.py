"""March a model through time, one sample or a batch, cutting a step that does not converge."""

from copy import copy
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg

from fem_slope.fem.boundary import Ties
from fem_slope.fem.damping import Damping
from fem_slope.fem.laws.build_up import BuildUp
from fem_slope.fem.laws.custom import MaterialLaw
from fem_slope.fem.laws.iwan import locked_energy
from fem_slope.fem.laws.strength import PointStrength
from fem_slope.fem.model import Model, for_both_axes
from fem_slope.fem.solver import newmark
from fem_slope.fem.solver.elements import Effects, PointState, Viscosity, add_internal_force
from fem_slope.fem.solver.factor import Factor, Rows, compacted, factorise
from fem_slope.fem.solver.lanes import packed, zeros
from fem_slope.fem.solver.maxwell import Arms, advance_arms, relax
from fem_slope.fem.solver.smoothing import SMOOTHING, Smoothing
from fem_slope.fem.solver.springs import add_spring_force, carry_springs
from fem_slope.fem.solver.watch import Watch
from fem_slope.fem.solver.water import MovingWater, ShakenWater
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.errors import ConvergenceError
from fem_slope.support.units import G

TOLERANCE = 1e-4  # of the out-of-balance force, as a share of the weight; what is left goes to the next step
# What is out of balance within a member that yields zigzags along it, and hardly reaches the soil.
WITHIN_MEMBERS = 0.25
MAX_ITERATIONS, MAX_CUTS = 400, 6
STRONG = 0.1  # g


class Loading(NamedTuple):
    """At one instant: the ground's acceleration (m/s²), and the forces on the absorbing boundaries."""

    ground: Floats  # horizontal and vertical, for each sample
    edge_force: Floats

    def midway_to(self, other: "Loading") -> "Loading":
        return Loading(0.5 * (self.ground + other.ground), 0.5 * (self.edge_force + other.edge_force))


class System:
    """The matrices of a model with its supports and damping. Strength has no part in them, so every response
    and every sample shares one."""

    def __init__(
        self, model: Model, fixed: Ints, damping: Damping, ties: Ties, water: ShakenWater | None = None
    ) -> None:
        self.model, self.fixed, self.damping, self.ties, self.water = model, fixed, damping, ties, water
        self.mass = model.nodal_mass()
        free = np.ones(model.dofs)
        free[fixed], free[model.springs.own] = 0, WITHIN_MEMBERS
        edge_dofs = np.flatnonzero(np.diff(ties.dashpots.indptr))
        self.structure = newmark.Structure(
            model.elements,
            3 * model.elements.weight * model.elasticity.density,
            np.ascontiguousarray(damping.mass, float),
            self.mass.sum(axis=1),
            free,
            edge_dofs,
            Rows.of(ties.dashpots[edge_dofs]),
            Rows.of(ties.springs[edge_dofs]),
            model.springs,
        )
        self._hysteretic: dict[float, System] = {}
        self._unfactorised(TOLERANCE, 0.0)

    def _unfactorised(self, tolerance: float, ringing: float) -> None:
        self._tolerance, self.smoothing = tolerance, ringing * SMOOTHING * self.damping.elastic_only
        self.ringing = ringing
        """How far hysteretic soil's ringing is to be taken out, from 0 to 1."""
        self.arms: dict[float, Arms] = {}
        self._schemes: dict[float, newmark.Scheme] = {}
        self._batch_factors: dict[float, Factor] = {}

    def for_hysteresis(self, peak: float) -> "System":
        """Under a record with this peak, in g. Such soil yields however weak the shaking, so the tolerance
        falls with it. So does the smoothing, which a viscosity on the total strain makes needless."""
        share = min(max(peak / STRONG, 1e-5), 1.0)
        if share not in self._hysteretic:
            twin = copy(self)
            twin._unfactorised(share * TOLERANCE, share)
            self._hysteretic = {share: twin}
        return self._hysteretic[share]

    def scheme(self, dt: float) -> newmark.Scheme:
        """Factorised on first use."""
        if dt not in self._schemes:
            model, (a, b, elastic_only, *_) = self.model, self.damping
            self.arms[dt], stiffening = Arms.of(self.damping, dt)
            rate = b / dt + self.smoothing
            inertia = for_both_axes(model.nodal_mass(4 / dt**2 + 2 * a / dt))
            edges = 2 / dt * self.ties.dashpots + self.ties.springs
            matrix = model.stiffness(stiffening * (1 + 2 * rate)) + inertia + edges
            if self.water:
                matrix += self.water.stiffness(model, dt) + 4 / dt**2 * self.water.pond.matrix(model.dofs)
            factor = factorise(matrix, self.fixed)
            factor = compacted(factor, np.kron(self.structure.nodal_mass, np.eye(2)))
            tolerance = self._tolerance * G * float(np.linalg.norm(self.structure.nodal_mass))
            elements = model.with_moduli(model.elasticity.scaled(stiffening)).elements
            viscosity = Viscosity(rate, elastic_only, np.zeros(0))
            self._schemes[dt] = newmark.Scheme(dt, factor, elements, viscosity, tolerance, MAX_ITERATIONS)
        return self._schemes[dt]

    def batch_factor(self, dt: float) -> Factor:
        """The same numbers in double precision: a batch waits on arithmetic, not on memory."""
        if dt not in self._batch_factors:
            factor = self.scheme(dt).factor
            self._batch_factors[dt] = factor._replace(blocks=factor.blocks.astype(float, copy=False))
        return self._batch_factors[dt]

    def acceleration_from_rest(self, horizontal: float, vertical: float) -> Floats:
        """Newmark's method never forgets a wrong first acceleration: it would ring through the record."""
        mass = for_both_axes(self.mass)
        free = np.flatnonzero(self.structure.free * mass.diagonal())
        if self.water:
            mass += self.water.pond.matrix(self.model.dofs)
        inertia = mass @ np.tile([-horizontal, -vertical], self.model.dofs // 2)
        mass = mass[free][:, free]
        acceleration = np.zeros(self.model.dofs)
        acceleration[free] = cg(mass, inertia[free], rtol=1e-12, M=sparse.diags_array(1 / mass.diagonal()))[0]
        return acceleration


def _scratch(model: Model, width: int) -> newmark.Scratch:
    watch = Watch.of(model.elements, model.springs, model.dofs // 2)
    movement, correction, assumed, last_shed, last_error, shed = (zeros(model.dofs, width) for _ in range(6))
    of_soil = Effects(shed, zeros(4, width), watch.elements.near, zeros(len(model.mesh.triangles), width))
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
        self.motion = newmark.Kinematics(*[zeros(dofs, width) for _ in range(8)], zeros(6, width))  # type: ignore[call-arg]
        self.held = zeros(len(start.stress) * len(system.damping.times), width)
        """The stress in each Maxwell arm."""
        self._relaxation = zeros(len(start.stress) if len(self.held) else 0, width)
        self._schemes: dict[float, newmark.Scheme] = {}
        self._scratch = _scratch(system.model, width)
        add_internal_force(system.model.elements, self.state.stress, 1.0, self.motion.resting_force)
        self.add_member_force(self.motion.resting_force)
        distinct, own = np.unique(ground.reshape(2, -1).T, axis=0, return_inverse=True)
        first = np.array([system.acceleration_from_rest(*each) for each in distinct])
        self.motion.acceleration.T[...] = first[own.ravel()]
        self.loading = Loading(ground, zeros(len(system.structure.edge_dofs), width))
        self._smoothing = Smoothing(self.motion, system.smoothing) if system.smoothing else None
        self.water = system.water and MovingWater(system.water, system.model.elements, self.motion)
        self.build_up = strength.liquefiable and BuildUp(self.strength, self.state)
        self._unsteady = strength.unsteady_elements()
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

    def _scheme(self, dt: float) -> newmark.Scheme:
        if dt not in self._schemes:
            scheme = self.system.scheme(dt)
            self._schemes[dt] = scheme._replace(
                factor=self.system.batch_factor(dt) if len(self.strayed) > 1 else scheme.factor,
                viscosity=scheme.viscosity._replace(relaxation=self._relaxation),
            )
        return self._schemes[dt]

    def advance(self, dt: float, loading: Loading, cuts: int = 0) -> None:
        structure, scratch, is_batch = self.system.structure, self._scratch, len(self.strayed) > 1
        scheme, middle = self._scheme(dt), self.loading.midway_to(loading)
        forcing = newmark.Forcing(*middle)
        arms, motion = self.system.arms[dt], self.motion
        if len(self.held) or self._smoothing or self.water:  # on a copy, since a cut step starts again
            recoil = self._smoothing.recoil(dt) if self._smoothing else 0.0
            motion = motion._replace(unbalanced=motion.unbalanced + recoil)
        if self.water:
            self.water.push(dt, forcing, motion.unbalanced)
        if len(self.held):
            relax(structure.elements, arms, scheme.viscosity, self.held, motion.unbalanced)
        self.solves += newmark.iterate(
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
            advance_arms(structure.elements, arms, *stresses, self.motion.work[newmark.DAMPED :])
        self.state, self._next = self._next, self.state
        newmark.commit(structure, dt, forcing, self.motion, self.state.stress, scratch)
        if self._smoothing:
            self._smoothing.follow(dt, scratch.movement)
        if self.water:
            self.water.follow(dt, forcing, scratch.movement)
        if len(self.state.springs):  # after the smoothing, which is the soil's alone
            carry_springs(structure.members, self._limits.least, self.state.springs, self.motion.unbalanced)
        if self.build_up:
            self.build_up.count(self.state)
        self.strength.follow(self.state, self.build_up.excess if self.build_up else None)
        if len(self._unsteady):
            scratch.of_soil.slack[self._unsteady] = 0
        self.loading = loading
