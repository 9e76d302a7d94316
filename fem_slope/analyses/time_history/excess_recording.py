"""What is kept of the excess pore pressure."""

import numpy as np

from fem_slope.case.model import Case
from fem_slope.case.section import present
from fem_slope.fem.laws.strength import PointStrength
from fem_slope.fem.model import Model
from fem_slope.fem.safety.pieces import point_weights
from fem_slope.ground.strength.liquefaction import LIQUEFIED
from fem_slope.mesh.locator import holders_of
from fem_slope.support.arrays import Floats, Ints


class ExcessRecorder:
    def __init__(self, case: Case, model: Model, loose: Ints, steps: int) -> None:
        """`loose` are the points that can liquefy."""
        locator, places = model.locator, np.array(list(case.monitors.values())).reshape(-1, 2)
        holders = holders_of(locator, places)
        weights = point_weights(locator, holders, places).clip(0)  # ru is too uneven to extrapolate
        self._points, self._weights = (
            3 * holders[:, None] + np.arange(3),
            weights / weights.sum(axis=1)[:, None],
        )
        self._shares = np.zeros(len(model.points))
        self._shares[loose] = model.elements.weight[loose // 3] / model.elements.weight[loose // 3].sum()
        self.monitors, self.liquefied = np.zeros((len(places), steps)), np.zeros(steps)
        self.latest = np.zeros(len(model.points), np.float32)
        self.frames: list[Floats] = []

    @classmethod
    def of(cls, case: Case, model: Model, strength: PointStrength, steps: int) -> "ExcessRecorder | None":
        """None unless some material has `liquefaction`."""
        if not any(each.liquefaction for each in present(case.materials, case.section).values()):
            return None
        loose = strength.liquefiable.points if strength.liquefiable else np.zeros(0, np.int64)
        return cls(case, model, loose, steps)

    def record(self, step: int, excess: Floats, is_frame: bool) -> None:
        self.latest[:] = excess
        self.monitors[:, step] = (excess[self._points] * self._weights).sum(axis=1)
        self.liquefied[step] = self._shares @ (excess >= LIQUEFIED)
        if is_frame:
            self.frames.append(self.latest.reshape(-1, 3).mean(axis=1))
