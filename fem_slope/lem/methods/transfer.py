"""The transfer-coefficient method: each block hands its thrust on to the next, parallel to its own base.

    P = ψ P_above + T − R / Fs,    ψ = cos Δ − sin Δ tan φ / Fs

The explicit form leaves Fs out of ψ, and its thrusts are Fs times these. A block is a straight run of slices.
"""

import math

from fem_slope.support.arrays import Structs
from fem_slope.support.compiled import LEAN, kernel

SLIVER = 1e-7  # of the weight
STRAIGHT = 1e-4  # a lesser turn, in radians, is rounding within one block


@kernel(**LEAN)
def hand_down(slices: Structs, mobilised: float, explicit: bool, tied: bool) -> float:
    """The thrust left at the toe. Each slice keeps the thrust below it, and ψ as its shape.

    If the thrust has died out before the toe, what was dropped since then is given too: the sliver at the
    toe of a circle has next to no thrust of its own, and must not pass for a root.

    If the blocks are `tied`, the members cut so far carry a negative thrust on toward their heads.
    """
    thrust = dropped = gross = least = 0.0
    above = slices[-1]
    for index in range(len(slices) - 1, -1, -1):
        piece = slices[index]
        turn = above.sin * piece.cos - above.cos * piece.sin
        piece.shape = above.cos * piece.cos + above.sin * piece.sin
        piece.shape -= turn * piece.friction * (1.0 if explicit else mobilised)
        if abs(turn) > STRAIGHT:
            dropped, thrust = (
                (dropped + thrust - least, least) if thrust < least + SLIVER * gross else (0.0, thrust)
            )
        thrust *= piece.shape
        gross += piece.weight
        vertical = piece.vertical + mobilised * piece.passive_vertical
        horizontal = piece.horizontal + mobilised * piece.passive_horizontal
        horizontal += piece.still_right - piece.still_left
        piece.normal = vertical * piece.cos - horizontal * piece.sin
        thrust += vertical * piece.sin + horizontal * piece.cos
        thrust -= mobilised * (piece.cohesion + piece.normal * piece.friction)
        if tied and piece.held:
            pull = (piece.active_vertical + mobilised * piece.passive_vertical) * piece.sin
            pull += (piece.active_horizontal + mobilised * piece.passive_horizontal) * piece.cos
            across = (piece.active_vertical + mobilised * piece.passive_vertical) * piece.cos
            across -= (piece.active_horizontal + mobilised * piece.passive_horizontal) * piece.sin
            least += min(pull - mobilised * across * piece.friction, 0.0)
        piece.thrust, above = thrust, piece
    return thrust if thrust > SLIVER * gross else thrust + dropped


@kernel(**LEAN)
def transfer(slices: Structs, explicit: bool, tied: bool, guess: float) -> float:
    """The Fs that leaves no thrust at the toe, by the Illinois form of false position on 1 / Fs."""
    low, high = 0.0, 1.0 / guess
    at_low, at_high = hand_down(slices, low, explicit, tied), hand_down(slices, high, explicit, tied)
    if at_low <= 0.0:
        return math.inf
    scale = at_low
    while at_high > 0.0:
        if high > 1e6:
            return math.nan
        low, at_low, high = high, at_high, 1.2 * high
        at_high = hand_down(slices, high, explicit, tied)
    for _ in range(200):
        middle = (low * at_high - high * at_low) / (at_high - at_low)
        left = hand_down(slices, middle, explicit, tied)
        if abs(left) <= 1e-11 * scale or abs(high - low) <= 1e-10 * middle:
            return 1.0 / middle
        low, at_low = (high, at_high) if (left > 0.0) != (at_high > 0.0) else (low, 0.5 * at_low)
        high, at_high = middle, left
    return math.nan
