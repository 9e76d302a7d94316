"""Coordinates near the origin, in which a mass slides to the left."""

import numpy as np

from fem_slope.case.model import Case
from fem_slope.case.settings import Direction
from fem_slope.support.arrays import Floats

# Local coordinates are rounded to this many decimals, so that moving a section leaves them as they were.
DECIMALS = 7


class Frame:
    """The change between the coordinates of a case and those of one direction of sliding."""

    def __init__(self, case: Case, slides_toward: Direction) -> None:
        self.case, self.sign = case, 1 if slides_toward == "left" else -1
        section = case.section
        self.origin = np.array([section.ground[0 if self.sign > 0 else -1, 0], section.base[:, 1].min()])

    def local(self, points: Floats) -> Floats:
        return np.round((points - self.origin) * [self.sign, 1], DECIMALS) + 0.0

    def line(self, points: Floats) -> Floats:
        """A line in local coordinates, still running from left to right."""
        return self.local(points)[:: self.sign].copy()

    def world(self, points: Floats) -> Floats:
        return points * [self.sign, 1] + self.origin
