"""Keep a compliant base in one piece.

Dashpots alone let each part of the base, and each free-field column, stay behind the outcrop by its own mass
times the ground's last velocity. A real half-space carries no such lasting strain. So whatever differs from
the mean movement of the base is drawn back, too slowly to change the vibration. Level ground feels nothing.
"""

import math

import numpy as np
from scipy import sparse

from fem_slope.fem.solver.lanes import packed
from fem_slope.fem.solver.stepper import Stepper
from fem_slope.support.arrays import Floats

PACE = 1 / 12  # the rate of return, over the first circular frequency; its square is the effect on that mode


class Anchor:
    """With z the base's displacement smoothed by ż = 2p (u − z), a force −C p z / 2 beside the dashpots C
    brings it back with critical damping, at the rate p."""

    def __init__(
        self, main: Stepper, dashpots: sparse.csr_array, columns: list[Stepper], first_mode: float, dt: float
    ) -> None:
        rate = PACE * 2 * math.pi * first_mode
        self._steppers, self._blend = [main, *columns], 1 - math.exp(-2 * rate * dt)
        self._dofs = [each.system.structure.edge_dofs for each in self._steppers]
        bases = [dashpots, *(column.system.ties.dashpots for column in columns)]
        self._springs = [rate / 2 * base[dofs][:, dofs] for base, dofs in zip(bases, self._dofs, strict=True)]
        # The translation that the springs do not resist on the whole, from the displacements of the edge.
        translations = np.eye(2)[self._dofs[0] % 2]
        reactions = self._springs[0] @ translations
        self._mean = np.linalg.solve(translations.T @ reactions, reactions.T)
        self._smoothed = [0 * each.loading.edge_force for each in self._steppers]

    def pulls(self) -> list[Floats]:
        """Call once a step. The forces on the ``edge_dofs`` of the section, and then of each column."""
        for stepper, dofs, smoothed in zip(self._steppers, self._dofs, self._smoothed, strict=True):
            smoothed += self._blend * (stepper.motion.displacement[dofs] - smoothed)
        mean = self._mean @ self._smoothed[0]
        return [
            packed(springs @ (mean[dofs % 2] - smoothed))
            for springs, dofs, smoothed in zip(self._springs, self._dofs, self._smoothed, strict=True)
        ]
