"""What a response reports of each step, though the next step does not depend on it."""

from fem_slope.fem.solver.factor import row_product
from fem_slope.fem.solver.lanes import add, hot, lane, load, store
from fem_slope.fem.solver.state import DAMPED, RADIATED, SHAKING, Forcing, Kinematics, Structure
from fem_slope.fem.solver.triangle import gather, mean_square
from fem_slope.support.arrays import Floats


@hot
def account(structure: Structure, dt: float, forcing: Forcing, motion: Kinematics, movement: Floats) -> None:
    """The acceleration, and the work of the shaking, the mass damping and the boundaries, for one sample.
    Call it before the movement is committed."""
    rate, shaking, drag, radiated = 1.0 / dt, 0.0, 0.0, 0.0
    for dof in range(len(movement)):
        gain = 2.0 * (rate * load(movement, dof) - load(motion.velocity, dof))
        store(motion.acceleration, dof, 2.0 * rate * gain - load(motion.acceleration, dof))
    horizontal, vertical = load(forcing.ground, 0), load(forcing.ground, 1)
    for node in range(len(structure.nodal_mass)):
        along = horizontal * load(movement, 2 * node) + vertical * load(movement, 2 * node + 1)
        shaking -= load(structure.nodal_mass, node) * along
    for element in range(len(structure.mass)):
        scale = load(structure.mass, element) * load(structure.mass_damping, element)
        if scale > 0.0:
            squares = mean_square(gather(structure.elements, element, 0, movement))
            drag += scale * (lane(squares, 0) + lane(squares, 1))
    for row in range(len(structure.edge_dofs)):
        pull = row_product(structure.springs, row, motion.displacement) - load(forcing.edge_force, row)
        pull += 0.5 * row_product(structure.springs, row, movement)
        pull += rate * row_product(structure.dashpots, row, movement)
        radiated += pull * load(movement, load(structure.edge_dofs, row))
    add(motion.work, SHAKING, shaking)
    add(motion.work, DAMPED, rate * drag)
    add(motion.work, RADIATED, radiated)
