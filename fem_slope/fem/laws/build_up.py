"""Excess pore pressure by counting cycles (Park and Ahn), and the strength that it leaves.

With x = (τxy − its value at rest) / σ′v at rest, each half-cycle between two zeros of x, the open one too,
adds (max |x| / (Kσ CRR₁₅))^(1/b) / 30 to the damage D, and ru = (2/π) asin(min(D, 1)^(1/1.4)).
"""

import math
from typing import Any

import numpy as np

from fem_slope.fem.laws.strength import Changing, PointStrength, give_line
from fem_slope.fem.solver.elements import PointState
from fem_slope.ground.cyclic import overburden_factor
from fem_slope.ground.properties import sample_of
from fem_slope.ground.strength.asking import cyclic_resistance, line_of
from fem_slope.support.arrays import Floats, Ints, Structs, struct
from fem_slope.support.compiled import LEAN, Repeated, kernel

HALF_CYCLES, SHAPE = 30, 1.4
LEAST_STRESS = 1.0  # kPa
# Powers are dear. Damage under the first goes uncounted, and ru waits for it to grow by the second.
FAINT, GROWTH = 1e-8, 1.002

# Stress ratios are over Kσ CRR₁₅, and `peak` is that of the open half-cycle, with its sign. Past `due`,
# ru is out of date. `closed` is the damage of the half-cycles that have ended, and `shown` the damage in ru.
TALLY = struct("at_rest scale b faint peak due closed shown")


class BuildUp:
    """Of one response or a batch, which starts from `at_rest`."""

    def __init__(self, strength: PointStrength, at_rest: PointState, watched: Ints | None = None) -> None:
        """It flags in `watched` each element that it weakens."""
        assert strength.liquefiable is not None
        self._loose, self._lines = strength.liquefiable, [_lanes(each) for each in strength.now[:4]]
        self.excess = np.zeros(at_rest.plastic_strain.shape)
        """ru at every point."""
        self._watched = np.zeros(len(self.excess), np.uint8) if watched is None else watched
        self._count = Repeated(_count)
        stress = at_rest.stress.reshape(len(self.excess), 4, -1)[self._loose.points]
        vertical = np.maximum(-stress[:, 1], LEAST_STRESS)
        crr, b, c_sigma = cyclic_resistance(self._loose.soils, self._loose.sites)
        self._tallies = tallies = np.zeros(vertical.shape, TALLY)
        tallies["at_rest"], tallies["b"] = stress[:, 3], b.T
        tallies["scale"] = 1 / (vertical * overburden_factor(c_sigma.T, vertical) * crr.T)
        tallies["faint"] = tallies["due"] = (HALF_CYCLES * FAINT) ** b.T

    def count(self, state: PointState) -> None:
        """After each step. It weakens the strength that it was made with, unless that is unbreakable."""
        stress = np.ascontiguousarray(_lanes(state.stress), float)
        self._count(self._loose, self._tallies, stress, _lanes(self.excess), self._watched, *self._lines)


def _lanes(values: Floats) -> Floats:
    return values.reshape(len(values), -1)


@kernel(**LEAN)
def _count(
    loose: Changing,
    tallies: Structs,
    stress: Floats,
    excess: Floats,
    watched: Ints,
    cohesion: Floats,
    sin_friction: Floats,
    cos_friction: Floats,
    sin_dilation: Floats,
) -> None:
    for row in range(len(tallies)):
        point = loose.points[row]
        for lane in range(tallies.shape[1]):
            tally = tallies[row, lane]
            if tally.shown >= 1.0:
                continue
            ratio = (stress[4 * point + 3, lane] - tally.at_rest) * tally.scale
            if ratio * tally.peak < 0.0:
                if abs(tally.peak) > tally.faint:
                    tally.closed += abs(tally.peak) ** (1.0 / tally.b) / HALF_CYCLES
                    tally.due = _due(tally)
                tally.peak = 0.0
            if abs(ratio) <= abs(tally.peak):
                continue
            tally.peak = ratio
            if abs(ratio) <= tally.due:
                continue
            tally.shown = min(tally.closed + abs(ratio) ** (1.0 / tally.b) / HALF_CYCLES, 1.0)
            tally.due = _due(tally)
            ru = excess[point, lane] = math.asin(tally.shown ** (1.0 / SHAPE)) * (2.0 / math.pi)
            if cohesion[point, lane] < math.inf:
                line = line_of(sample_of(loose.soils, lane), loose.sites[row], 0.0, 0.0, ru)
                lines = cohesion, sin_friction, cos_friction, sin_dilation
                give_line(lines, point, lane, line, loose.tan_dilation[row], 1.0)
                watched[point // 3] = 1


@kernel(forceinline=True, **LEAN)
def _due(tally: Any) -> float:
    return (HALF_CYCLES * max(GROWTH * tally.shown - tally.closed, FAINT)) ** tally.b
