"""Each slice's part in one equation of equilibrium of the whole mass, which a checker can add up.

    Fs = correction × Σ resisting / Σ driving

The driving terms come from the loads and the normal forces alone, so the sum is a test of the solution.
"""

import math
from typing import NamedTuple

import numpy as np

from fem_slope.lem import layout
from fem_slope.lem.layout import Arc, Settings, Solution
from fem_slope.lem.methods.transfer import SLIVER, STRAIGHT
from fem_slope.support.arrays import Floats, Structs

MOMENTS, FORCES, THRUSTS = "moments", "forces", "thrusts"
NEGLIGIBLE = 1e-5  # of the strength


class Sums(NamedTuple):
    balance: str
    """Of moments about the centre, of horizontal forces, or of the thrusts that are handed down."""
    correction: float
    """Janbu's; else 1."""
    columns: dict[str, Floats]


def slice_sums(slices: Structs, solution: Solution, settings: Settings, arc: Arc) -> Sums | None:
    """None unless Fs is finite and above zero."""
    if not 0 < solution.fs < math.inf:
        return None
    method, sin, cos = settings.method, slices["sin"], slices["cos"]
    fs = solution.estimate if method == layout.JANBU else solution.fs
    down, outward, moment = (
        slices[axis] + slices[f"passive_{axis}"] / fs for axis in ("vertical", "horizontal", "moment")
    )
    strength = slices["cohesion"] + slices["normal"] * slices["friction"]
    # A method that has no root leaves the estimate, which is Bishop's.
    if method in layout.TRANSFER and not (arc.radius and solution.fs == solution.estimate):
        still = slices["still_right"] - slices["still_left"]
        driving = down * sin + (outward + still) * cos
        reach, held = _reach(slices, fs, strength, driving)
        columns = {"side_water": still, "reach": reach, "handed_on": held}
        return Sums(
            THRUSTS, 1.0, columns | {"resisting": reach * strength, "driving": reach * (driving + held)}
        )
    if method == layout.JANBU or not arc.radius:
        columns = {"resisting": strength * cos, "driving": outward + slices["normal"] * sin}
        return Sums(FORCES, solution.fs / fs, columns)
    across, below = slices["x"] - arc.x, arc.y - slices["y"]
    arm, offset = below * cos + across * sin, across * cos - below * sin
    turning = down * across + outward * below - moment - slices["normal"] * offset
    columns = {"moment": -moment, "arm": arm, "offset": offset}
    return Sums(
        MOMENTS, 1.0, columns | {"resisting": strength * arm / arc.radius, "driving": turning / arc.radius}
    )


def _reach(slices: Structs, fs: float, strength: Floats, driving: Floats) -> tuple[Floats, Floats]:
    """The share of each slice's thrust that reaches the toe; and where a block above was cut off, the
    pull of members that it still hands on."""
    own = driving - strength / fs
    received = slices["thrust"] - own
    offered = np.append(slices["thrust"][1:], 0.0) * slices["shape"]
    turns = np.append(np.abs(np.sin(np.diff(np.arcsin(slices["sin"])))) > STRAIGHT, False)
    # The sliver at the toe of a circle takes no thrust, yet cuts off nothing.
    turns &= np.abs(strength).cumsum() > NEGLIGIBLE * np.abs(strength).sum()
    cuts = np.flatnonzero(turns & (np.abs(received - offered) > SLIVER * np.abs(own).max()))
    reach, held = np.append(1.0, np.cumprod(slices["shape"][:-1])), np.zeros(len(slices))
    if len(cuts):
        reach[cuts[0] + 1 :], held[cuts[0]] = 0.0, received[cuts[0]]
    return reach, held
