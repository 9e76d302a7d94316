"""What changes between the three stages of a rapid drawdown (Duncan, Wright and Wong 1990).

1. At full pool, the drained strength gives the stresses under which each base has consolidated.
2. At low pool, soil that cannot drain has the undrained strength of those stresses, with no friction.
3. Where the drained strength would be less, it is restored.
"""

import math
from typing import Any

from fem_slope.ground.properties import Properties
from fem_slope.ground.strength.line import AT_REST, DRAWN_DOWN, Line, shear_on
from fem_slope.lem.layout import Settings
from fem_slope.lem.methods.bases import line_under
from fem_slope.lem.slicer import swap_levels
from fem_slope.support.arrays import Structs
from fem_slope.support.compiled import LEAN, kernel


@kernel(**LEAN)
def undrained_strength(drained: Line, isotropic: Line, normal: float, fs: float) -> float:
    """Between the two envelopes, by the ratio of the principal stresses that the base consolidated under."""
    at_failure, unsheared = shear_on(drained, normal), shear_on(isotropic, normal)
    cos = 1.0 / math.sqrt(1.0 + drained.tan_friction**2)
    sin, shear, intercept = drained.tan_friction * cos, at_failure / fs, drained.cohesion * cos
    minor, minor_at_failure = normal + shear * (sin - 1.0) / cos, (normal - intercept) * (1.0 - sin)
    if minor <= 0.0 or minor_at_failure <= 0.0 or at_failure <= 0.0:
        return min(at_failure, unsheared)
    ratio = (normal + shear * (sin + 1.0) / cos) / minor
    limit = (normal + intercept) * (1.0 + sin) / minor_at_failure
    return ((limit - ratio) * unsheared + (ratio - 1.0) * at_failure) / (limit - 1.0)


@kernel(**LEAN)
def fill_pool(slices: Structs) -> None:
    for piece in slices:
        if piece.lowered:
            swap_levels(piece)
        piece.given_cohesion = math.nan


@kernel(**LEAN)
def _hold(piece: Any, soil: Properties, settings: Settings, normal: float, fs: float) -> None:
    if soil.kinds[piece.material].holds_water:
        drained = line_under(piece, soil, settings, normal, AT_REST)
        isotropic = line_under(piece, soil, settings, normal, DRAWN_DOWN)
        piece.given_cohesion, piece.given_friction = undrained_strength(drained, isotropic, normal, fs), 0.0
    swap_levels(piece)


@kernel(**LEAN)
def draw_down(slices: Structs, soil: Properties, settings: Settings, fs: float) -> None:
    """From the solution of the first stage."""
    for piece in slices:
        _hold(piece, soil, settings, max(piece.normal / piece.length, 0.0), fs)


@kernel(**LEAN)
def draw_down_roughly(slices: Structs, soil: Properties, kinds: Structs | None, settings: Settings) -> None:
    """For slices that belong to no surface yet: each stands alone at full pool, with an Fs of 2."""
    if kinds is None:
        return
    fill_pool(slices)
    for piece in slices:
        vertical = (piece.weight + piece.down) / piece.width - piece.water_pressure
        _hold(piece, soil, settings, max(vertical * piece.cos**2, 0.0), 2.0)


@kernel(**LEAN)
def restore_drained(slices: Structs, soil: Properties, settings: Settings) -> bool:
    """From the solution of the second stage. Says whether any base was changed."""
    changed = False
    for piece in slices:
        normal = piece.normal / piece.length
        if piece.given_cohesion > shear_on(line_under(piece, soil, settings, normal, AT_REST), normal):
            piece.given_cohesion, changed = math.nan, True
    return changed
