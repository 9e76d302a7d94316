"""One step of Newmark's average-acceleration method, with equilibrium iterations.

Summing the equations of motion at both ends of a step gives, for the movement Δu,

    (K + 2C/Δt + 4M/Δt²) Δu = Fₙ + Fₙ₊₁ − 2fₙ + 4Mvₙ/Δt − eₙ + s(Δu)

where f is the internal force, s is the force that yielding sheds during the step, and eₙ is what the last
step left out of balance. The matrix never changes, so the iteration is on s alone, and needs only the part of
the model that is watched. The rest is solved once, afterwards. If any of that yields, the step starts again.
"""

from typing import Any, NamedTuple

from fem_slope.fem.solver.coasting import coast
from fem_slope.fem.solver.elements import (
    Effects,
    PointState,
    Strength,
    stresses_in,
    update_stress,
)
from fem_slope.fem.solver.factor import row_product
from fem_slope.fem.solver.lanes import (
    Value,
    add,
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
from fem_slope.fem.solver.springs import Limits, stretch
from fem_slope.fem.solver.state import (
    DAMPED,
    PLASTIC,
    SURGE,
    VISCOUS_FLOW,
    Forcing,
    Kinematics,
    Scheme,
    Structure,
)
from fem_slope.fem.solver.sweeps import Factor, sweep_back, sweep_forward
from fem_slope.fem.solver.triangle import (
    axes,
    forces_along,
    gather,
    scatter,
    summed,
    times_mass,
)
from fem_slope.fem.solver.watch import Watch, draw_up, follow, unwatched, watched
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.bundles import bundle

# The secant is quickest at first. Where a thin seam flows, Nesterov's momentum then does far better.
SECANT_ITERATIONS = 8
ERROR = 3  # the row of Effects.work that has the squared error


@bundle
class Scratch(NamedTuple):
    """But for the movement, its vectors have a meaning only at the nodes that are watched."""

    movement: Floats
    correction: Floats
    assumed: Floats  # the s that gave the movement
    last_shed: Floats
    last_error: Floats
    of_soil: Effects  # with the s that the movement gives
    of_members: Effects  # which adds to the same force and work
    watch: Watch


@hot
def iterate(
    structure: Structure,
    scheme: Scheme,
    strength: Strength,
    limits: Limits | None,
    law: Any,
    forcing: Forcing,
    motion: Kinematics,
    before: PointState,
    after: PointState,
    scratch: Scratch,
) -> int:
    """Find the movement of a step and return the number of solves. Only ``after`` and ``scratch`` change.

    A sample of a batch stops changing once it has converged, so it gets the answer that it would alone.
    `limits` is None if there are no members.
    """
    watch, factor, movement, soil, total = scratch.watch, scheme.factor, scratch.movement, scratch.of_soil, 0
    while True:
        draw_up(watch, structure.elements, structure.members, factor)
        nodes, chosen, springs = watched(watch.nodes), watched(watch.elements), watched(watch.springs)
        _predict(structure, scheme.dt, forcing, motion, before.stress, nodes, scratch)
        sweep_forward(factor, factor.nodes, movement)
        sweep_back(factor, nodes, movement)
        solves, run = 1, zero_like(movement)
        while True:
            _clear(nodes, soil)
            _strain(structure, scheme, chosen, springs, strength, limits, law, before, after, scratch)
            error, overshoot, onward = _measure(structure.free, nodes, scratch)
            unsettled = error > scheme.tolerance * scheme.tolerance
            if solves == scheme.iterations or not anywhere(unsettled):
                break
            run = choose(onward > 0.0, run + 1.0, 0.0) * (1.0 if solves > 1 else 0.0)
            if solves > SECANT_ITERATIONS:
                overshoot = run / (run + 3.0)
            overshoot = overshoot * (1.0 if solves > 1 else 0.0)
            _correct(factor, nodes, choose(unsettled, 1.0, 0.0), overshoot, scratch)
            solves += 1
        store(soil.work, ERROR, error)
        total += solves
        sweep_back(factor, unwatched(watch.nodes), movement)
        chosen, springs = unwatched(watch.elements), unwatched(watch.springs)
        due = coast(scheme.elements, chosen, scheme.viscosity, movement, before.stress, after.stress, soil)
        if not _strain(
            structure, scheme, chosen[:due], springs, strength, limits, law, before, after, scratch
        ):
            return total
        for element in range(len(soil.near)):  # their slack is that of a state which is now dropped
            store(soil.slack, element, 0.0)
        follow(watch.elements, False)
        follow(watch.springs, False)


@inlined
def _strain(
    structure: Structure,
    scheme: Scheme,
    elements: Ints,
    springs: Ints,
    strength: Strength,
    limits: Limits | None,
    law: Any,
    before: PointState,
    after: PointState,
    scratch: Scratch,
) -> bool:
    """Whether any of them yields."""
    movement = scratch.movement
    yields = update_stress(
        scheme.elements, elements, strength, law, scheme.viscosity, movement, before, after, scratch.of_soil
    )
    if limits is None:
        return yields
    members, effects = structure.members, scratch.of_members
    return yields | stretch(members, springs, limits, movement, before.springs, after.springs, effects)


@inlined
def _clear(nodes: Ints, effects: Effects) -> None:
    for node in nodes:
        store(effects.shed, 2 * node, 0.0)
        store(effects.shed, 2 * node + 1, 0.0)
    for row in range(ERROR):
        store(effects.work, row, 0.0)


@hot
def _predict(
    structure: Structure,
    dt: float,
    forcing: Forcing,
    motion: Kinematics,
    stress: Floats,
    nodes: Ints,
    scratch: Scratch,
) -> None:
    """Put the right-hand side in ``movement``, with s extrapolated from the last two steps."""
    for node in range(len(structure.nodal_mass)):
        for axis in range(2):
            dof = 2 * node + axis
            inertia = load(structure.nodal_mass, node) * load(forcing.ground, axis)
            store(scratch.movement, dof, load(motion.carried, dof) - 2.0 * inertia)
    for element in range(len(structure.mass)):
        for axis in range(axes(stress)):
            _push(structure, element, axis, dt, motion.velocity, stress, scratch.movement)
    for node in nodes:
        for axis in range(2):
            dof = 2 * node + axis
            rate = load(motion.shed_rate, dof)
            assumed = dt * choose(rate * rate > 0.0, rate + load(motion.shed_trend, dof), 0.0)
            store(scratch.assumed, dof, assumed)
            add(scratch.movement, dof, assumed)
    for row in range(len(structure.edge_dofs)):
        pull = row_product(structure.springs, row, motion.displacement)
        add(scratch.movement, load(structure.edge_dofs, row), 2.0 * (load(forcing.edge_force, row) - pull))


@inlined
def _push(
    structure: Structure, element: int, axis: int, dt: float, velocity: Floats, stress: Floats, force: Floats
) -> None:
    """Add an element's part of 4 M v / Δt − 2f."""
    elements = structure.elements
    momentum = times_mass(
        gather(elements, element, axis, velocity), (4.0 / dt) * load(structure.mass, element)
    )
    weight = -2.0 * load(elements.weight, element)
    internal = forces_along(elements, element, axis, stresses_in(stress, element), weight, force)
    scatter(elements, element, axis, summed(momentum, internal), force)


@inlined
def _measure(free: Floats, nodes: Ints, scratch: Scratch) -> tuple[Value, Value, Value]:
    """The squared error; how far past the new s to aim, by the secant of the last two errors; and the work
    of the error on the last correction, which is positive while it still pushes the same way."""
    square = along = change = onward = zero_like(scratch.movement)
    for node in nodes:
        for axis in range(2):
            dof = 2 * node + axis
            error = load(free, dof) * (load(scratch.of_soil.shed, dof) - load(scratch.assumed, dof))
            gain = load(scratch.last_error, dof) - error
            store(scratch.last_error, dof, error)
            square += error * error
            along += error * gain
            change += gain * gain
            onward += error * load(scratch.correction, dof)
    return square, smaller(larger(along / (change + 1e-300), -0.5), 5.0), onward


@inlined
def _correct(factor: Factor, nodes: Ints, active: Value, overshoot: Value, scratch: Scratch) -> None:
    for node in nodes:
        for axis in range(2):
            dof = 2 * node + axis
            shed = load(scratch.of_soil.shed, dof)
            aim = shed + overshoot * (shed - load(scratch.last_shed, dof))
            change = active * (aim - load(scratch.assumed, dof))
            store(scratch.last_shed, dof, shed)
            store(scratch.correction, dof, change)
            add(scratch.assumed, dof, change)
    sweep_forward(factor, nodes, scratch.correction)
    sweep_back(factor, nodes, scratch.correction)
    for node in nodes:
        add(scratch.movement, 2 * node, load(scratch.correction, 2 * node))
        add(scratch.movement, 2 * node + 1, load(scratch.correction, 2 * node + 1))


@hot
def commit(dt: float, motion: Kinematics, scratch: Scratch) -> None:
    """Accept the movement that ``iterate`` found."""
    movement, rate, work = scratch.movement, 1.0 / dt, scratch.of_soil.work
    for dof in range(len(movement)):
        add(motion.displacement, dof, load(movement, dof))
        store(motion.velocity, dof, 2.0 * rate * load(movement, dof) - load(motion.velocity, dof))
        store(motion.carried, dof, 2.0 * load(motion.resting_force, dof))
    for node in watched(scratch.watch.nodes):
        for axis in range(2):
            dof = 2 * node + axis
            shed = load(scratch.of_soil.shed, dof)
            add(motion.carried, dof, load(scratch.assumed, dof) - shed)
            store(motion.shed_trend, dof, rate * shed - load(motion.shed_rate, dof))
            store(motion.shed_rate, dof, rate * shed)
    follow(scratch.watch.elements, True)
    follow(scratch.watch.springs, True)
    add(motion.work, PLASTIC, load(work, 0))
    add(motion.work, DAMPED, load(work, 1))
    add(motion.work, VISCOUS_FLOW, load(work, 2))
    add(motion.work, SURGE, rate * load(work, 0) * load(work, 0))
