"""Damp what rings from step to step in hysteretic soil, as the method of Hilber, Hughes and Taylor does.

Each reversal stiffens the soil abruptly, which excites modes too quick for the step, and Newmark's method
never damps those. So the mean stress of a step gains β (Δσ − Δσ of the step before). That adds a damping
ratio of β (ωΔt)³ / 4, and is zero in steady sliding. The first term enters as a viscosity does.
"""

import numpy as np

from fem_slope.fem.solver.elements import add_internal_force
from fem_slope.fem.solver.lanes import hot, load, store
from fem_slope.fem.solver.state import DAMPED, Kinematics
from fem_slope.fem.solver.triangle import Elements
from fem_slope.support.arrays import Floats

SMOOTHING = 0.1  # β, under strong shaking
# Newmark's acceleration is found from its mean over a step, so an error alternates in it for ever.
# This many times β of that is dropped at each step. The motion does not depend on it.
FORGOTTEN = 2.5
REACH = 2  # the steps on each side that `steadied` looks at


def steadied(history: Floats, share: float) -> Floats:
    """Without this share of what alternates along its first axis. The gain is 1 − share sin⁴(ωΔt / 2)."""
    padded = np.concatenate([history[:1]] * REACH + [history] + [history[-1:]] * REACH)
    return history - share / 4**REACH * np.diff(padded, 2 * REACH, axis=0)


class Smoothing:
    def __init__(self, elements: Elements, motion: Kinematics, share: float) -> None:
        self._elements, self._motion, self._share = elements, motion, share
        self._unbalanced, self._rate = np.zeros_like(motion.carried), np.zeros_like(motion.carried)
        self._acceleration, self._mean = motion.acceleration.copy(), motion.acceleration.copy()

    def recoil(self, dt: float) -> Floats:
        """What the step before adds to the out-of-balance force."""
        return self._share * dt * self._rate

    def follow(self, dt: float, movement: Floats, stress: Floats) -> None:
        """Call once a step has been committed."""
        motion, unbalanced = self._motion, self._motion.carried.copy()
        if movement.ndim == 1:
            motion.work[DAMPED] -= 0.5 * self._share * dt * (self._rate @ movement)
            _forget(FORGOTTEN * self._share, motion.acceleration, self._acceleration, self._mean)
        add_internal_force(self._elements, stress, -2.0, unbalanced)
        self._rate, self._unbalanced = (self._unbalanced - unbalanced) * (1 / dt), unbalanced


@hot
def _forget(share: float, acceleration: Floats, earlier: Floats, earlier_mean: Floats) -> None:
    for dof in range(len(acceleration)):
        now = load(acceleration, dof)
        mean = 0.5 * (now + load(earlier, dof))
        now -= share * (now - 1.5 * mean + 0.5 * load(earlier_mean, dof))
        store(acceleration, dof, now)
        store(earlier, dof, now)
        store(earlier_mean, dof, mean)
