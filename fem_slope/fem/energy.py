"""The energy balance of a response, in kJ for each metre of slope, in the frame of the input motion."""

from dataclasses import dataclass

import numpy as np

from fem_slope.fem import newmark
from fem_slope.fem.stepper import Stepper
from fem_slope.support.arrays import Floats
from fem_slope.support.frozen import Frozen

TERMS = ("input", "kinetic", "strain", "damped", "plastic", "radiated", "gravity")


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


def energy_terms(stepper: Stepper, resting_stress: Floats) -> tuple[float, ...]:
    """The terms now, in the order of ``TERMS``. Each is found on its own, none as a remainder."""
    motion, elements = stepper.motion, stepper.system.model.elements
    resting = resting_stress.reshape(-1, 3, 4)
    change = stepper.state.stress.reshape(-1, 3, 4) - resting
    lame, shear = elements.lame_modulus[:, None, None], elements.shear_modulus[:, None, None]
    trace = change @ np.array([[1.0], [1], [1], [0]])
    strain = (change * [1, 1, 1, 2] - trace * (lame / (3 * lame + 2 * shear) * [1, 1, 1, 0])) * (
        elements.weight[:, None, None] / (2 * shear)
    )
    # Gravity's work on elastic strain is stored by the resting stress, so both are left out.
    gravity = float(motion.resting_force @ motion.displacement - np.vdot(resting, strain))
    work = motion.work.tolist()
    kinetic, stored = float(motion.velocity @ motion.momentum) / 2, float(np.vdot(change, strain)) / 2
    return (
        work[newmark.SHAKING] + gravity,
        kinetic,
        stored,
        work[newmark.DAMPED],
        work[newmark.PLASTIC],
        work[newmark.RADIATED],
        gravity,
    )
