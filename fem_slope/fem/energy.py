"""The energy balance of a response, in kJ for each metre of slope, in the frame of the input motion."""

from dataclasses import dataclass

import numpy as np

from fem_slope.fem.solver.elements import PointState
from fem_slope.fem.solver.maxwell import compliances
from fem_slope.fem.solver.state import DAMPED, PLASTIC, RADIATED, SHAKING
from fem_slope.fem.solver.stepper import Stepper
from fem_slope.fem.solver.triangle import Elements
from fem_slope.support.arrays import Floats
from fem_slope.support.frozen import Frozen

TERMS = ("input", "kinetic", "strain", "damped", "plastic", "radiated", "gravity")
# For the twelve stresses of an element. NumPy would be far slower on a last axis of four.
_TRACES = np.kron(np.eye(3), np.outer([1, 1, 1, 0], [1, 1, 1, 0]))
_ENGINEERING = np.tile([1.0, 1, 1, 2], 3)


@dataclass(frozen=True, eq=False)
class Energy(Frozen):
    """Histories in kJ/m. The input should equal the sum of the five terms that follow it."""

    time: Floats
    input: Floats
    """The work of the shaking, and of gravity on the soil that has yielded."""
    kinetic: Floats
    strain: Floats
    """Of the change in stress since gravity."""
    damped: Floats
    plastic: Floats
    """Spent in yielding, and in the loops of hysteretic soil."""
    radiated: Floats
    """Lost through absorbing boundaries, less what free-field sides bring in."""
    gravity: Floats
    """Gravity's part of the input."""

    @property
    def imbalance(self) -> float:
        """The largest gap in the balance, as a share of the largest term."""
        spent = np.array([self.kinetic, self.strain, self.damped, self.plastic, self.radiated])
        scale = max(np.abs(spent).max(), np.abs(self.input).max())
        # Below a millijoule nothing has moved, and the terms are rounding.
        return float(np.abs(self.input - spent.sum(axis=0)).max() / scale) if scale > 1e-6 else 0.0


def energy_terms(stepper: Stepper, at_rest: PointState) -> tuple[float, ...]:
    """The terms now, in the order of ``TERMS``. Each is found on its own, none as a remainder."""
    motion, model, damping = stepper.motion, stepper.system.model, stepper.system.damping
    resting = at_rest.stress.reshape(-1, 3, 4)
    arms = stepper.held.reshape(len(resting), 3, len(damping.times), 4).transpose(2, 0, 1, 3)
    spring = stepper.state.stress.reshape(-1, 3, 4) - resting - arms.sum(axis=0)
    strain = _weighted_strain(model.elements, spring, 1 / damping.relaxed)
    stored = float(np.vdot(spring, strain)) / 2
    for stress, compliance in zip(arms, compliances(damping).T, strict=True):
        stored += float(np.vdot(stress, _weighted_strain(model.elements, stress, compliance))) / 2
    # Gravity's work on elastic strain is stored by the resting stress, so both are left out.
    gravity = float(motion.resting_force @ motion.displacement - np.vdot(resting, strain))
    gain = stepper.spring_force - at_rest.springs
    stored += float(gain @ (gain / model.springs.stiffness)) / 2
    gravity -= float(at_rest.springs @ (gain / model.springs.stiffness))
    # Parts that have slipped strain against each other, and give that energy back as the loop closes.
    locked = stepper.locked_energy() - stepper.locked_at_rest
    work, velocity = motion.work.tolist(), motion.velocity.reshape(-1, 2)
    kinetic = float(np.vdot(velocity, stepper.system.mass @ velocity)) / 2
    flowing, squeezed = stepper.water.energies() if stepper.water else (0.0, 0.0)
    return (
        work[SHAKING] + gravity,
        kinetic + flowing,
        stored + locked + squeezed,
        work[DAMPED],
        work[PLASTIC] - locked,
        work[RADIATED],
        gravity,
    )


def _weighted_strain(elements: Elements, stress: Floats, compliance: Floats) -> Floats:
    """The elastic strain times each point's area, with each element's moduli divided by its compliance."""
    lame, shear, rows = elements.lame_modulus, elements.shear_modulus, stress.reshape(-1, 12)
    strain = rows @ _TRACES
    strain *= (-lame / (3 * lame + 2 * shear))[:, None]
    strain += rows * _ENGINEERING
    strain *= (elements.weight * compliance / (2 * shear))[:, None]
    return strain
