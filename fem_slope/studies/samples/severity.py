"""A measure that orders samples for subset simulation, even those that never yield.

Displacement cannot: until the soil yields it is only the vibration at the last instant, the same for strong
soil and weak. Severity is the displacement that yielding has left, plus a little for the strength that was
used.
"""

import numpy as np

from fem_slope.fem.dynamics import Dynamics
from fem_slope.fem.solver.stepper import Stepper
from fem_slope.support.arrays import Floats

INTERVAL = 0.05  # s between looks at the stresses
ALL_USED = 1e-3  # what the whole strength counts for, as a share of the section's height
POWER = 4  # so that soil near its strength counts most


class Mobilisation:
    """The greatest share of its strength that each point has used."""

    def __init__(self, dynamics: Dynamics, dt: float) -> None:
        self._dynamics, self._every, self._steps = dynamics, max(round(INTERVAL / dt), 1), 0
        self._peak: Floats = np.zeros(1)

    def follow(self, stepper: Stepper) -> None:
        if self._steps % self._every == 0:
            stress, now = stepper.state.stress, stepper.strength.now
            xx, yy, xy = stress[0::4], stress[1::4], stress[3::4]
            capacity = 2 * now.cohesion * now.cos_friction - (xx + yy) * now.sin_friction
            used = ((xx - yy) ** 2 + 4 * xy**2) / np.maximum(capacity, 1e-9) ** 2
            self._peak = np.fmax(self._peak, used)
        self._steps += 1

    def severity(self, end: Stepper) -> Floats:
        """In m, for each sample: at each monitor, and then anywhere."""
        model = self._dynamics.model
        shares = np.minimum(self._peak, 1).reshape(len(self._peak), -1) ** (POWER / 2)
        used = np.average(shares, axis=0, weights=np.repeat(model.elements.weight, 3)) ** (1 / POWER)
        return (self._dynamics.slide(end) + ALL_USED * np.ptp(model.mesh.points[:, 1]) * used).T
