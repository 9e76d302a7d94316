"""What the kernels of a time step are given."""

from typing import NamedTuple

from fem_slope.fem.solver.elements import Viscosity
from fem_slope.fem.solver.factor import Rows
from fem_slope.fem.solver.springs import Springs
from fem_slope.fem.solver.sweeps import Factor
from fem_slope.fem.solver.triangle import Elements
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.bundles import bundle

# The rows of Kinematics.work. VISCOUS_FLOW is the part of DAMPED that the stiffness term spends on plastic
# flow, and SURGE is the integral of the square of the plastic power.
SHAKING, PLASTIC, DAMPED, RADIATED, VISCOUS_FLOW, SURGE = range(6)


@bundle
class Structure(NamedTuple):
    """What does not depend on the time step."""

    elements: Elements
    mass: Floats  # of each element
    mass_damping: Floats  # a, of each element
    nodal_mass: Floats
    free: Floats  # how much the error at each degree of freedom counts: 0 where it is fixed
    edge_dofs: Ints  # those on absorbing boundaries
    dashpots: Rows  # a row for each of them
    springs: Rows
    members: Springs


@bundle
class Scheme(NamedTuple):
    """What does."""

    dt: float
    factor: Factor
    elements: Elements  # with the moduli that they have within a step
    viscosity: Viscosity
    tolerance: float  # on the norm of the out-of-balance force
    iterations: int = 1  # at most


@bundle
class Forcing(NamedTuple):
    """The means over a step of the ground's acceleration (m/s²), and of the forces on ``edge_dofs``."""

    ground: Floats  # horizontal and vertical, for each sample
    edge_force: Floats


@bundle
class Kinematics(NamedTuple):
    """The state of the nodes, relative to the input motion.

    A batch has no use for its acceleration or its balance of energy, and keeps neither up to date.
    """

    displacement: Floats
    velocity: Floats
    acceleration: Floats
    resting_force: Floats  # f under gravity: the static loads and the reactions of any released supports
    carried: Floats  # twice the resting force, less e and what water and members add to 2f
    shed_rate: Floats  # s / Δt in the last step
    shed_trend: Floats  # and its change from the step before
    work: Floats
