"""The greatest values that a response reaches."""

from dataclasses import dataclass

import numpy as np

from fem_slope.fem.model import Model
from fem_slope.fem.solver.elements import raise_peak_strain
from fem_slope.fem.solver.smoothing import REACH, steadied
from fem_slope.fem.solver.stepper import Stepper
from fem_slope.support.arrays import Floats
from fem_slope.support.compiled import Repeated
from fem_slope.support.frozen import Frozen
from fem_slope.support.units import G

BLOCK = 64  # steps


@dataclass(frozen=True, eq=False)
class Peaks(Frozen):
    """Over every step, in single precision."""

    acceleration: Floats
    """At each point of the mesh: horizontal and absolute, in g."""
    strain: Floats
    """At the centre of each triangle: the engineering shear strain that the shaking adds."""


class PeakAcceleration:
    """Of some places, in m/s². Its blocks overlap, since steadying a step takes its neighbours."""

    def __init__(self, places: int, steps: int) -> None:
        self.values: Floats = np.zeros(places)
        self._recent, self._filled, self._steps = np.empty((BLOCK, places)), 0, steps

    def follow(self, step: int, relative: Floats, stepper: Stepper) -> None:
        np.add(relative, stepper.loading.ground[0], out=self._recent[self._filled])
        self._filled, ends = self._filled + 1, step == self._steps - 1
        if self._filled == BLOCK or ends:
            recent, ringing = self._recent[: self._filled], stepper.system.ringing
            whole = slice(REACH * (step >= BLOCK), None if ends else -REACH)
            block = (steadied(recent, ringing) if ringing else recent)[whole]
            self.values = np.maximum(self.values, np.maximum(block.max(axis=0), -block.min(axis=0)))
            self._recent[: 2 * REACH], self._filled = self._recent[-2 * REACH :], 2 * REACH


class PeakRecorder:
    def __init__(self, model: Model, steps: int) -> None:
        self._elements, self._dofs = model.elements, 2 * model.node[: len(model.mesh.points)]
        self._acceleration = PeakAcceleration(len(self._dofs), steps)
        self._squares, self._raise_strain = np.zeros(len(model.mesh.triangles)), Repeated(raise_peak_strain)

    def record(self, step: int, stepper: Stepper) -> None:
        self._acceleration.follow(step, stepper.motion.acceleration.take(self._dofs), stepper)
        self._raise_strain(self._elements, stepper.motion.displacement, self._squares)

    def peaks(self) -> Peaks:
        return Peaks(
            *(each.astype(np.float32) for each in (self._acceleration.values / G, self._squares**0.5))
        )
