"""The explicit method of Zhu and Lee (2002).

The effective normal force on the surface is the Ordinary method's, plus a stress that is linear in x
and so has two unknown coefficients. The three equations of equilibrium of the whole mass are linear in the
coefficients and in 1 / Fs, so their determinant is a cubic in 1 / Fs.
"""

import math
from typing import Any

from fem_slope.support.arrays import Structs
from fem_slope.support.compiled import LEAN, kernel

# Horizontal force, vertical force and moment.
Resultant = tuple[float, float, float]
Cubic = tuple[float, float, float, float]

LEAST_FS = 1e-4


@kernel(**LEAN)
def _plus(first: Resultant, factor: float, second: Resultant) -> Resultant:
    return first[0] + factor * second[0], first[1] + factor * second[1], first[2] + factor * second[2]


@kernel(**LEAN)
def _cross(first: Resultant, second: Resultant) -> Resultant:
    return (
        first[1] * second[2] - first[2] * second[1],
        first[2] * second[0] - first[0] * second[2],
        first[0] * second[1] - first[1] * second[0],
    )


@kernel(**LEAN)
def _dot(first: Resultant, second: Resultant) -> float:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


@kernel(**LEAN)
def _shapes(piece: Any, toe: float, span: float, guess: float) -> tuple[float, float, float]:
    """The first estimate of a slice's normal force, and the two shapes that correct it."""
    still = piece.still_right - piece.still_left
    estimate = piece.vertical * piece.cos - (piece.horizontal + still) * piece.sin
    estimate += (piece.passive_vertical * piece.cos - piece.passive_horizontal * piece.sin) / guess
    position = (piece.x - toe) / span
    return estimate, piece.length * (1.0 - position), piece.length * position


@kernel(**LEAN)
def _value(cubic: Cubic, x: float) -> float:
    return cubic[0] + x * (cubic[1] + x * (cubic[2] + x * cubic[3]))


@kernel(**LEAN)
def _root(cubic: Cubic, low: float, high: float) -> float:
    """The root in a range over which the cubic is monotonic, or NaN."""
    rising = _value(cubic, high) > 0.0
    if high <= low or (_value(cubic, low) > 0.0) == rising:
        return math.nan
    x = min(max(1.0, low), high)
    for _ in range(100):
        value = _value(cubic, x)
        low, high = (low, x) if (value > 0.0) == rising else (x, high)
        step = -value / (cubic[1] + x * (2.0 * cubic[2] + 3.0 * x * cubic[3]))
        if abs(step) <= 1e-14 * x:
            break
        x = x + step if low < x + step < high else 0.5 * (low + high)
    return x


@kernel(**LEAN)
def _monotonic_ranges(cubic: Cubic) -> tuple[float, float, float, float]:
    first = second = 0.0
    discriminant = cubic[2] ** 2 - 3.0 * cubic[3] * cubic[1]
    if discriminant > 0.0:
        pivot = -cubic[2] - math.copysign(math.sqrt(discriminant), cubic[2])
        first = min(max(cubic[1] / pivot, 0.0), 1.0 / LEAST_FS)
        second = min(max(pivot / (3.0 * cubic[3]), 0.0), 1.0 / LEAST_FS)
    return 0.0, min(first, second), max(first, second), 1.0 / LEAST_FS


@kernel(**LEAN)
def zhu_lee(slices: Structs, guess: float) -> float:
    """Fs, or NaN if the cubic has no positive root. Of several, the one with the least tension.

    The `guess` at Fs serves only the first estimate of the normal force under a passive member.
    """
    toe = slices[0].x - 0.5 * slices[0].width
    span = slices[-1].x + 0.5 * slices[-1].width - toe
    # Each column of the system is a resultant that is always there, and one that goes with 1 / Fs.
    known = known_shear = lower = lower_shear = upper = upper_shear = (0.0, 0.0, 0.0)
    for piece in slices:
        x, y = (piece.x - toe) / span, (piece.y - slices[0].y) / span
        normal = (-piece.sin, piece.cos, x * piece.cos + y * piece.sin)
        shear = (piece.cos, piece.sin, x * piece.sin - y * piece.cos)
        turning = y * piece.horizontal - x * piece.vertical + piece.moment / span
        estimate, near_toe, near_head = _shapes(piece, toe, span, guess)
        if piece.held:
            held = y * piece.passive_horizontal - x * piece.passive_vertical + piece.passive_moment / span
            known_shear = _plus(known_shear, 1.0, (-piece.passive_horizontal, -piece.passive_vertical, held))
        known = _plus(known, 1.0, (-piece.horizontal, -piece.vertical, turning))
        known = _plus(known, estimate, normal)
        known_shear = _plus(known_shear, piece.cohesion + estimate * piece.friction, shear)
        lower, upper = _plus(lower, near_toe, normal), _plus(upper, near_head, normal)
        lower_shear = _plus(lower_shear, near_toe * piece.friction, shear)
        upper_shear = _plus(upper_shear, near_head * piece.friction, shear)
    constant, square = _cross(lower, upper), _cross(lower_shear, upper_shear)
    linear = _plus(_cross(lower, upper_shear), 1.0, _cross(lower_shear, upper))
    cubic = (
        _dot(known, constant),
        _dot(known, linear) + _dot(known_shear, constant),
        _dot(known, square) + _dot(known_shear, linear),
        _dot(known_shear, square),
    )
    ranges = _monotonic_ranges(cubic)
    fs, least_tension = math.nan, math.inf
    for index in range(3):
        mobilised = _root(cubic, ranges[index], ranges[index + 1])
        if not mobilised > 0.0:
            continue
        first, second = _plus(lower, mobilised, lower_shear), _plus(upper, mobilised, upper_shear)
        rest, across = _plus(known, mobilised, known_shear), _cross(first, second)
        toward_toe = _dot(_cross(second, rest), across) / _dot(across, across)
        toward_head = _dot(_cross(rest, first), across) / _dot(across, across)
        tension = 0.0
        for piece in slices:
            estimate, near_toe, near_head = _shapes(piece, toe, span, guess)
            piece.thrust = estimate + toward_toe * near_toe + toward_head * near_head
            tension += max(-piece.thrust, 0.0) + 1e-3 * abs(piece.thrust - estimate)
        if tension < least_tension:
            fs, least_tension = 1.0 / mobilised, tension
            for piece in slices:
                piece.normal = piece.thrust
    return fs
