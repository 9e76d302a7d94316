"""Spencer's and Morgenstern and Price's methods: force and moment equilibrium with X = lambda f(x) E.

E leaves out the pressure of still, ponded water on the sides of the slices, which carries no shear.
That makes a submerged slope the same problem as a dry one at buoyant weight, at any depth of water.
"""

import math
from typing import NamedTuple

from fem_slope.support.arrays import Structs
from fem_slope.support.compiled import LEAN, kernel

TOLERANCE = 1e-9
LEAST_RATIO, GREATEST_RATIO = -2.0, 12.0
GREATEST_BACKWARD_SHEAR = 0.1
# With the mass in net tension, a root whose forces lean against the slope by more than this is false.
LEAST_RATIO_IN_TENSION = -0.05
# Starting inclinations of the interslice forces: a share of the chord's, plus an angle in radians.
STARTS = ((0.7, 0.0), (1.0, 0.1), (0.3, 0.0), (0.0, 0.0), (0.85, 0.0), (1.0, 0.3), (0.0, -0.15), (0.0, -0.4))


class Imbalance(NamedTuple):
    """The force and moment left over, and their derivatives by 1 / Fs and by lambda."""

    force: float
    force_by_mobilised: float
    force_by_ratio: float
    moment: float
    moment_by_mobilised: float
    moment_by_ratio: float


@kernel(**LEAN)
def _march(slices: Structs, mobilised: float, ratio: float) -> Imbalance:
    """Carry the thrust from the toe to the head; the force is NaN past a pole of any slice.

    With t = tan(phi) / Fs, m = cos + t sin and a = sin - t cos, the equilibrium of a slice is
    E_right (m + a lambda f_right) = E_left (m + a lambda f_left) + c l / Fs - m H - a V,
    where H and V take in the passive forces divided by Fs.
    """
    thrust = by_mobilised = by_ratio = moment = moment_by_mobilised = moment_by_ratio = 0.0
    left = slices[0].shape
    for piece in slices:
        right, x, y = piece.shape, piece.x - slices[0].x, piece.y - slices[0].y
        still = piece.still_right - piece.still_left
        horizontal = piece.horizontal + still + mobilised * piece.passive_horizontal
        vertical = piece.vertical + mobilised * piece.passive_vertical
        m_slope, a_slope = piece.friction * piece.sin, -piece.friction * piece.cos
        m, a = piece.cos + mobilised * m_slope, piece.sin + mobilised * a_slope
        carried, divisor = m + a * ratio * left, m + a * ratio * right
        if divisor <= 1e-6:
            return Imbalance(math.nan, 0.0, 0.0, 0.0, 0.0, 0.0)
        inverse = 1.0 / divisor
        own = mobilised * piece.cohesion - m * horizontal - a * vertical
        passed = (thrust * carried + own) * inverse
        shear = passed * right - thrust * left
        passed_by_mobilised = inverse * (
            by_mobilised * carried
            + piece.cohesion
            - m_slope * (horizontal + passed - thrust)
            - a_slope * (vertical + ratio * shear)
            - m * piece.passive_horizontal
            - a * piece.passive_vertical
        )
        passed_by_ratio = inverse * (by_ratio * carried - a * shear)
        arm_left, arm_right = x * ratio * left - y, x * ratio * right - y
        moment += arm_right * passed - arm_left * thrust + piece.moment - y * still
        moment += mobilised * piece.passive_moment
        moment_by_mobilised += (
            arm_right * passed_by_mobilised - arm_left * by_mobilised + piece.passive_moment
        )
        moment_by_ratio += arm_right * passed_by_ratio - arm_left * by_ratio + x * shear
        piece.normal = (vertical + ratio * shear) * piece.cos - (horizontal + passed - thrust) * piece.sin
        piece.thrust = thrust = passed
        by_mobilised, by_ratio, left = passed_by_mobilised, passed_by_ratio, right
    return Imbalance(thrust, by_mobilised, by_ratio, moment, moment_by_mobilised, moment_by_ratio)


@kernel(**LEAN)
def _newton(slices: Structs, mobilised: float, ratio: float, planar: bool) -> tuple[float, float]:
    """Solve for 1 / Fs and lambda from one start. On a plane, force equilibrium alone decides Fs."""
    scale = span = 0.0
    for piece in slices:
        scale += abs(piece.vertical) + abs(piece.horizontal) + mobilised * piece.cohesion
        span += piece.length
    step, turn = 0.0, ratio
    for _ in range(30):
        left = _march(slices, mobilised, ratio)
        if math.isnan(left.force):
            step, turn = 0.5 * step, 0.5 * turn
            mobilised, ratio = mobilised - step, ratio - turn
            continue
        if abs(left.force) <= TOLERANCE * scale and (planar or abs(left.moment) <= TOLERANCE * scale * span):
            return 1.0 / mobilised, ratio
        turn = 0.0
        if not planar:
            turn = (left.force * left.moment_by_mobilised - left.moment * left.force_by_mobilised) / (
                left.force_by_mobilised * left.moment_by_ratio
                - left.force_by_ratio * left.moment_by_mobilised
            )
            limit = 0.3 * (1.0 + ratio * ratio)
            turn = min(max(turn, -limit), limit)
        step = -(left.force + left.force_by_ratio * turn) / left.force_by_mobilised
        step = min(max(step, -0.5 * mobilised), mobilised)
        mobilised, ratio = mobilised + step, ratio + turn
        if not (LEAST_RATIO < ratio < GREATEST_RATIO and mobilised > 0.0):
            break
    return math.nan, math.nan


@kernel(**LEAN)
def backward_shear(slices: Structs, fs: float, ratio: float) -> float:
    """The work of interslice shear that helps the slices slip past each other, over that on their bases.

    Where the surface turns, each slice moves against its neighbour, and shear should resist that. The
    equations also have roots at which it drives instead, and those can give any Fs, however low.
    """
    released = dissipated = net_thrust = 0.0
    span = slices[-1].x - slices[0].x + slices[0].width
    for index in range(len(slices)):
        piece, following = slices[index], slices[min(index + 1, len(slices) - 1)]
        turn = following.sin * piece.cos - following.cos * piece.sin
        cos_turn = following.cos * piece.cos + following.sin * piece.sin
        slip = turn * math.sqrt(2.0 / (1.0 + cos_turn))
        released += max(-ratio * piece.shape * piece.thrust * slip, 0.0)
        # Along a straight leg too, a thrust that points the wrong way is charged as for a turn of 1 radian.
        released += max(-ratio, 0.0) * piece.shape * max(piece.thrust, 0.0) * piece.width / span
        dissipated += abs(piece.cohesion + piece.normal * piece.friction)
        net_thrust += piece.thrust * piece.width
    if ratio < LEAST_RATIO_IN_TENSION and net_thrust < 0.0:
        return 1.0 - ratio
    return released * fs / dissipated if released > 0.0 else 0.0


@kernel(**LEAN)
def rigorous(slices: Structs, half_sine: bool, guess: float, starts: int) -> tuple[float, float]:
    """Fs and lambda, or NaNs. Up to `starts` inclinations are tried, the likeliest first."""
    first, last = slices[0], slices[-1]
    toe = first.x - 0.5 * first.width
    span = last.x + 0.5 * last.width - toe
    planar = True
    for piece in slices:
        planar &= abs(piece.sin - first.sin) < 1e-7 and piece.friction == first.friction
        position = (piece.x + 0.5 * piece.width - toe) / span
        piece.shape = math.sin(math.pi * position) if half_sine else 1.0
    if planar:
        return _newton(slices, 1.0 / guess, first.sin / first.cos, planar)
    chord = math.atan2(last.y - first.y, span)
    least, kept_fs, kept_ratio = math.inf, math.nan, math.nan
    for start in range(min(starts, len(STARTS))):
        share, offset = STARTS[start]
        fs, ratio = _newton(slices, 1.0 / guess, math.tan(min(share * chord + offset, 1.45)), planar)
        if not math.isnan(fs):
            backward = backward_shear(slices, fs, ratio)
            if backward <= GREATEST_BACKWARD_SHEAR:
                return fs, ratio
            if backward < least:
                least, kept_fs, kept_ratio = backward, fs, ratio
    if least < math.inf:
        _march(slices, 1.0 / kept_fs, kept_ratio)
    return kept_fs, kept_ratio
