"""One step of Newmark's average-acceleration method, with equilibrium iterations.

Summing the equations of motion at both ends of a step gives, for the movement Δu,

    (K + 2C/Δt + 4M/Δt²) Δu = Fₙ + Fₙ₊₁ − 2fₙ + 4Mvₙ/Δt − eₙ + s(Δu)

where f is the internal force, s is the force that yielding sheds during the step, and eₙ is what the last
step left out of balance. The matrix never changes, so the iteration is on s alone.
"""

from typing import Any, NamedTuple

from fem_slope.fem.solver.elements import (
    Elements,
    PointState,
    Strength,
    Viscosity,
    add_internal_force,
    update_stress,
)
from fem_slope.fem.solver.factor import Factor, solve
from fem_slope.fem.solver.lanes import (
    Value,
    anywhere,
    choose,
    hot,
    inlined,
    larger,
    load,
    smaller,
    store,
    zero_like,
)
from fem_slope.fem.solver.springs import Limits, Springs, stretch
from fem_slope.support.arrays import Floats, Ints

# The secant is quickest at first. Where a thin seam flows, Nesterov's momentum then does far better.
SECANT_ITERATIONS = 8
# The rows of Kinematics.work. VISCOUS_FLOW is the part of DAMPED that the stiffness term spends on plastic
# flow, and SURGE is the integral of the square of the plastic power.
SHAKING, PLASTIC, DAMPED, RADIATED, VISCOUS_FLOW, SURGE = range(6)
ERROR = 3  # the row of Scratch.outcome


class Rows(NamedTuple):
    """A sparse matrix, row by row."""

    start: Ints
    column: Ints
    value: Floats


class Structure(NamedTuple):
    """What does not depend on the time step."""

    elements: Elements
    mass: Rows  # between nodes
    mass_damping: Floats  # a M, on the pattern of the mass
    nodal_mass: Floats
    free: Floats  # how much the error at each degree of freedom counts: 0 where it is fixed
    edge_dofs: Ints  # those on absorbing boundaries
    dashpots: Rows  # a row for each of them
    springs: Rows
    members: Springs


class Scheme(NamedTuple):
    """What does."""

    dt: float
    factor: Factor
    elements: Elements  # with the moduli that they have within a step
    viscosity: Viscosity
    tolerance: float  # on the norm of the out-of-balance force
    iterations: int  # at most


class Forcing(NamedTuple):
    """The means over a step of the ground's acceleration (m/s²), and of the forces on ``edge_dofs``."""

    ground: Floats  # horizontal and vertical, for each sample
    edge_force: Floats


class Kinematics(NamedTuple):
    """The state of the nodes, relative to the input motion."""

    displacement: Floats
    velocity: Floats
    acceleration: Floats
    momentum: Floats
    resting_force: Floats  # f under gravity: the static loads and the reactions of any released supports
    unbalanced: Floats  # 2 (resting force − f) − e
    shed_rate: Floats  # s / Δt in the last step
    shed_trend: Floats  # and its change from the step before
    work: Floats


class Scratch(NamedTuple):
    movement: Floats
    correction: Floats
    assumed: Floats  # the s that gave the movement
    shed: Floats  # the s that the movement gives
    last_shed: Floats
    last_error: Floats
    relaxation: Floats  # of the stress in Maxwell arms
    outcome: Floats  # the three works of update_stress, and the squared error


@hot
def iterate(
    structure: Structure,
    scheme: Scheme,
    strength: Strength,
    limits: Limits,
    law: Any,
    forcing: Forcing,
    motion: Kinematics,
    before: PointState,
    after: PointState,
    scratch: Scratch,
) -> int:
    """Find the movement of a step and return the number of solves. Only ``after`` and ``scratch`` change.

    A sample of a batch stops changing once it has converged, so it gets the answer that it would alone.
    """
    _predict(structure, scheme.dt, forcing, motion, scratch)
    solve(scheme.factor, scratch.movement)
    solves, run = 1, zero_like(scratch.shed)
    while True:
        update_stress(
            scheme.elements,
            strength,
            law,
            scheme.viscosity,
            scratch.movement,
            scratch.relaxation,
            before,
            after,
            scratch.shed,
            scratch.outcome,
        )
        stretch(
            structure.members,
            limits,
            scratch.movement,
            before.springs,
            after.springs,
            scratch.shed,
            scratch.outcome,
        )
        error, overshoot, onward = _measure(structure.free, scratch)
        unsettled = error > scheme.tolerance * scheme.tolerance
        if solves == scheme.iterations or not anywhere(unsettled):
            break
        run = choose(onward > 0.0, run + 1.0, 0.0) * (1.0 if solves > 1 else 0.0)
        if solves > SECANT_ITERATIONS:
            overshoot = run / (run + 3.0)
        _correct(
            scheme.factor, choose(unsettled, 1.0, 0.0), overshoot * (1.0 if solves > 1 else 0.0), scratch
        )
        solves += 1
    store(scratch.outcome, ERROR, error)
    return solves


@inlined
def _predict(structure: Structure, dt: float, forcing: Forcing, motion: Kinematics, scratch: Scratch) -> None:
    """Put the right-hand side in ``movement``, with s extrapolated from the last two steps."""
    for node in range(len(structure.nodal_mass)):
        for axis in range(2):
            dof = 2 * node + axis
            rate = load(motion.shed_rate, dof)
            assumed = dt * choose(rate * rate > 0.0, rate + load(motion.shed_trend, dof), 0.0)
            inertia = load(structure.nodal_mass, node) * load(forcing.ground, axis)
            carried = load(motion.unbalanced, dof) + (4.0 / dt) * load(motion.momentum, dof)
            store(scratch.assumed, dof, assumed)
            store(scratch.movement, dof, carried - 2.0 * inertia + assumed)
    for row in range(len(structure.edge_dofs)):
        pull = _product(structure.springs, row, motion.displacement)
        _add(scratch.movement, load(structure.edge_dofs, row), 2.0 * (load(forcing.edge_force, row) - pull))


@inlined
def _measure(free: Floats, scratch: Scratch) -> tuple[Value, Value, Value]:
    """The squared error; how far past the new s to aim, by the secant of the last two errors; and the work
    of the error on the last correction, which is positive while it still pushes the same way."""
    square = along = change = onward = zero_like(scratch.shed)
    for dof in range(len(free)):
        error = load(free, dof) * (load(scratch.shed, dof) - load(scratch.assumed, dof))
        gain = load(scratch.last_error, dof) - error
        store(scratch.last_error, dof, error)
        square += error * error
        along += error * gain
        change += gain * gain
        onward += error * load(scratch.correction, dof)
    return square, smaller(larger(along / (change + 1e-300), -0.5), 5.0), onward


@inlined
def _correct(factor: Factor, active: Value, overshoot: Value, scratch: Scratch) -> None:
    for dof in range(len(scratch.shed)):
        shed = load(scratch.shed, dof)
        change = active * (
            shed + overshoot * (shed - load(scratch.last_shed, dof)) - load(scratch.assumed, dof)
        )
        store(scratch.last_shed, dof, shed)
        store(scratch.correction, dof, change)
        _add(scratch.assumed, dof, change)
    solve(factor, scratch.correction)
    for dof in range(len(scratch.shed)):
        _add(scratch.movement, dof, load(scratch.correction, dof))


@hot
def commit(
    structure: Structure, dt: float, forcing: Forcing, motion: Kinematics, stress: Floats, scratch: Scratch
) -> None:
    """Accept the movement that ``iterate`` found, and the stress that goes with it."""
    movement, rate = scratch.movement, 1.0 / dt
    for dof in range(len(movement)):
        velocity, shed = load(motion.velocity, dof), load(scratch.shed, dof)
        gain = 2.0 * (rate * load(movement, dof) - velocity)
        _add(motion.displacement, dof, load(movement, dof))
        store(motion.velocity, dof, velocity + gain)
        store(motion.acceleration, dof, 2.0 * rate * gain - load(motion.acceleration, dof))
        store(
            motion.unbalanced,
            dof,
            2.0 * load(motion.resting_force, dof) - (shed - load(scratch.assumed, dof)),
        )
        store(motion.shed_trend, dof, rate * shed - load(motion.shed_rate, dof))
        store(motion.shed_rate, dof, rate * shed)
    add_internal_force(structure.elements, stress, -2.0, motion.unbalanced)
    _update_momentum(structure, rate, forcing, motion, movement)
    _add(motion.work, PLASTIC, load(scratch.outcome, 0))
    _add(motion.work, DAMPED, load(scratch.outcome, 1))
    _add(motion.work, VISCOUS_FLOW, load(scratch.outcome, 2))
    _add(motion.work, SURGE, rate * load(scratch.outcome, 0) * load(scratch.outcome, 0))
    for row in range(len(structure.edge_dofs)):
        pull = _product(structure.springs, row, motion.displacement) - 0.5 * _product(
            structure.springs, row, movement
        )
        resistance = rate * _product(structure.dashpots, row, movement) + pull - load(forcing.edge_force, row)
        _add(motion.work, RADIATED, resistance * load(movement, load(structure.edge_dofs, row)))


@inlined
def _update_momentum(
    structure: Structure, rate: float, forcing: Forcing, motion: Kinematics, movement: Floats
) -> None:
    """Also adds the work of the shaking and of mass-proportional damping, which take the same pass."""
    mass, horizontal, vertical = structure.mass, load(forcing.ground, 0), load(forcing.ground, 1)
    shaking = damped = zero_like(movement)
    for node in range(len(structure.nodal_mass)):
        moment_x = moment_y = drag_x = drag_y = zero_like(movement)
        for entry in range(load(mass.start, node), load(mass.start, node + 1)):
            other = load(mass.column, entry)
            x, y = load(movement, 2 * other), load(movement, 2 * other + 1)
            moment_x += load(mass.value, entry) * x
            moment_y += load(mass.value, entry) * y
            drag_x += load(structure.mass_damping, entry) * x
            drag_y += load(structure.mass_damping, entry) * y
        store(motion.momentum, 2 * node, 2.0 * rate * moment_x - load(motion.momentum, 2 * node))
        store(motion.momentum, 2 * node + 1, 2.0 * rate * moment_y - load(motion.momentum, 2 * node + 1))
        x, y = load(movement, 2 * node), load(movement, 2 * node + 1)
        shaking -= load(structure.nodal_mass, node) * (horizontal * x + vertical * y)
        damped += drag_x * x + drag_y * y
    _add(motion.work, SHAKING, shaking)
    _add(motion.work, DAMPED, rate * damped)


@inlined
def _product(matrix: Rows, row: int, vector: Floats) -> Value:
    total = zero_like(vector)
    for entry in range(load(matrix.start, row), load(matrix.start, row + 1)):
        total += load(matrix.value, entry) * load(vector, load(matrix.column, entry))
    return total


@inlined
def _add(array: Floats, index: int, value: Value) -> None:
    store(array, index, load(array, index) + value)
