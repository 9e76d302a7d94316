"""Static equilibrium and natural frequencies, on a fixed base."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from fem_slope.fem.boundary import Boundary, supports
from fem_slope.fem.laws.custom import MaterialLaw
from fem_slope.fem.laws.strength import PointStrength
from fem_slope.fem.members.limits import Holding
from fem_slope.fem.model import Model, for_both_axes
from fem_slope.fem.solver.elements import PointState, add_internal_force, strain_slowly
from fem_slope.fem.solver.factor import compacted, factorise, solve
from fem_slope.fem.solver.springs import add_spring_force, stretch_slowly
from fem_slope.fem.solver.water import ShakenWater
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import ConvergenceError

TOLERANCE = 1e-5  # of the out-of-balance force, as a share of the load
RUNAWAY = 20.0  # displacement, over the elastic one, past which a slope that is still speeding up has failed
STEADY = 4  # iterations in balance, after which a strength that follows the stress has caught up
STRESSINGS, LOSS = 8, 0.005  # an anchor that has lost this share of its prestress is stressed again
MOBILISED = 5.0  # times the stretch at which a member yields: a slope has not run away short of that
LARGE_FACTOR = 100e6  # bytes
MAX_ITERATIONS = 50_000  # reaching this is an error, never a verdict


@dataclass(frozen=True)
class Equilibrium:
    stands: bool
    state: PointState
    displacement: Floats
    last_movement: Floats
    """Where the slope does not stand, the shape of its mechanism."""
    iterations: int


class Statics:
    """The sides are held along ``held_axis``: in x they are rollers, and in y they sway as level ground."""

    def __init__(
        self,
        model: Model,
        boundary: Boundary,
        held_axis: int = 0,
        water: ShakenWater | None = None,
        bare: bool = False,
    ) -> None:
        """With `water`, only the elastic displacement and the frequencies have a meaning. In a `bare`
        model the members have no stiffness."""
        self.model, self._boundary, self._water = model, boundary, water
        fixed = supports(model, boundary.base, boundary.sides, held_axis)
        fixed = np.union1d(fixed, model.springs.own) if bare else fixed
        self.free = np.ones(model.dofs)
        self.free[fixed] = 0
        stiffness = model.stiffness(bare=bare)
        self.factor = factorise(stiffness + water.stiffness(model) if water else stiffness, fixed)

    def economise(self, force: Floats) -> None:
        """Halve a large factor, if it still gives the displacement under this force to four digits. `settle`
        loses nothing, since it iterates on the true out-of-balance force."""
        if self.factor.blocks.nbytes > LARGE_FACTOR:
            self.factor = compacted(self.factor, force[None], 1e-4)

    def elastic_displacement(self, force: Floats) -> Floats:
        displacement = np.array(force, dtype=float).ravel()
        solve(self.factor, displacement)
        return displacement

    def settle(
        self,
        force: Floats,
        strength: PointStrength,
        law: MaterialLaw | None = None,
        start: Equilibrium | None = None,
    ) -> Equilibrium:
        """Let the slope move until it comes to rest or runs away.

        This is dynamic relaxation with the elastic stiffness as the mass: each iteration is a small step
        of its own, and momentum builds for as long as the out-of-balance force pushes the same way.
        Iterating on one large step instead often never converges when flow is not associated.
        A `strength` that changes is left as it is at the end.
        """
        model, elements, members = self.model, self.model.elements, strength.members
        state = (
            start.state
            if start
            else PointState.unstressed(len(model.points), 1, law.state_size if law else 0)
        )
        spare = state.copy()
        pointer: Any = law and law.compiled
        displacement, movement, previous = np.zeros((3, model.dofs))
        if model.members and not start:
            displacement = displacement if model.settlement is None else model.settlement
            strain_slowly(elements, strength.now, pointer, displacement, spare, state)
            state, spare = (each._replace(springs=members.prestress.copy()) for each in (state, spare))
        unbalanced, allowed = (
            self._unbalanced(force, state, members),
            TOLERANCE * np.linalg.norm(force * self.free),
        )
        far = RUNAWAY * np.abs(start.displacement if start else self.elastic_displacement(force)).max()
        far = max(far, MOBILISED * members.stretch_at_yield(model.members))
        run, speed, balanced, stressings = 0, 0.0, 0, 0
        for iteration in range(MAX_ITERATIONS):
            correction = self.elastic_displacement(unbalanced)
            run = run + 1 if iteration > 1 and unbalanced @ movement > 0 else 0
            movement = correction + run / (run + 3) * (movement + correction - previous)
            previous = correction
            strain_slowly(elements, strength.now, pointer, movement, state, spare)
            if model.members:
                stretch_slowly(model.springs, members.limits, movement, state.springs, spare.springs)
            state, spare = spare, state
            strength.follow(state)
            displacement = displacement + movement
            unbalanced = self._unbalanced(force, state, members)
            error = np.linalg.norm(unbalanced)
            if not np.isfinite(error):
                break
            speed, earlier_speed = np.abs(movement).max(), speed
            balanced = balanced + 1 if error <= allowed else 0
            stands = balanced >= (STEADY if strength.changing else 1)
            lost = (state.springs < (1 - LOSS) * members.prestress) & (members.prestress > 0)
            if stands and stressings < STRESSINGS and lost.any():
                state.springs[lost], stressings, balanced = members.prestress[lost], stressings + 1, 0
                unbalanced, movement, previous = (
                    self._unbalanced(force, state, members),
                    0 * movement,
                    0 * movement,
                )
            elif stands or (run > 50 and speed >= earlier_speed and np.abs(displacement).max() > far):
                state.springs[:] = members.limits.force(state.springs)  # slack is taken up
                return Equilibrium(stands, state, displacement, movement, iteration + 1)
        raise _unsettled(iteration)

    def settle_on_backbone(self, force: Floats, strength: PointStrength, springs: Floats) -> Equilibrium:
        """Hysteretic soil would remember the swings of `settle` as cycles. So the whole load is first put on
        its parts in one step, and only what then passes the Mohr-Coulomb strength is left to settle. Until
        then the members keep the forces of `springs`, so that the soil's softness does not load them."""
        bare = Statics(self.model, self._boundary, bare=True) if self.model.members else self
        model, uncapped = self.model, strength.unbreakable().now
        unloaded = PointState.unstressed(len(model.points))._replace(springs=springs).on(uncapped.backbone)
        state, allowed = unloaded.copy(), TOLERANCE * np.linalg.norm(force * self.free)
        displacement, movement, previous = np.zeros((3, model.dofs))
        unbalanced, run, far = (
            bare._unbalanced(force, state, strength.members),
            0,
            np.ptp(model.coordinates[:, 1]),
        )
        for iteration in range(MAX_ITERATIONS):
            correction = bare.elastic_displacement(unbalanced)
            run = run + 1 if iteration > 1 and unbalanced @ movement > 0 else 0
            movement = correction + run / (run + 3) * (movement + correction - previous)
            displacement, previous = displacement + movement, correction
            strain_slowly(model.elements, uncapped, None, displacement, unloaded, state)
            unbalanced = bare._unbalanced(force, state, strength.members)
            balanced = bool(np.linalg.norm(unbalanced) <= allowed)
            if balanced or not np.abs(displacement).max() < far:
                loaded = Equilibrium(balanced, state, displacement, movement, iteration + 1)
                return self.settle(force, strength, None, loaded) if balanced else loaded
        raise _unsettled(iteration)

    def _unbalanced(self, force: Floats, state: PointState, members: Holding) -> Floats:
        unbalanced = force.copy()
        add_internal_force(self.model.elements, state.stress, -1.0, unbalanced)
        if self.model.members:
            add_spring_force(self.model.springs, members.limits.least, state.springs, -1.0, unbalanced)
        return unbalanced * self.free

    def frequencies(self) -> tuple[float, float]:
        """The two lowest, in Hz."""
        if self.free.sum() < 8:
            raise ConvergenceError("the mesh has too few free nodes to vibrate; use a smaller mesh.size")
        mass = for_both_axes(self.model.nodal_mass())
        if self._water:
            mass += self._water.pond.matrix(self.model.dofs)
        flexibility = LinearOperator(mass.shape, self.elastic_displacement, dtype=float)
        start = self.free * np.random.default_rng(0).standard_normal(len(self.free))
        # In shift-invert mode only the inverse is applied; the first argument gives the shape.
        squares = eigsh(
            mass, 2, mass, sigma=0, OPinv=flexibility, v0=start, tol=1e-10, return_eigenvectors=False
        )
        first, second = np.sqrt(np.sort(squares)) / (2 * np.pi)
        return float(first), float(second)


def _unsettled(iteration: int) -> ConvergenceError:
    return ConvergenceError(
        f"the static analysis neither came to rest nor failed in {iteration + 1:,} iterations; "
        "try another mesh.size, and check the moduli"
    )
