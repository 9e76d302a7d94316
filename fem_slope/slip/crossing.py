"""Where a slip surface cuts a member, and which way the member then pulls. The mass slides to the left."""

from typing import Any, NamedTuple

from fem_slope.support.arrays import Floats
from fem_slope.support.compiled import LEAN, kernel

# Fs jumps where a surface passes the end of a member, and a search stops just there. A given surface has this
# many times the tolerance, so that the one found gives the same Fs when it is typed in.
TYPED = 3.0
REACH = 5.0  # tolerances by which a point on a face may lie outside it


class Crossing(NamedTuple):
    leg: int
    """Of the surface; -1 if it does not cut the member."""
    distance: float
    """From the head."""
    entered: float
    """Where the member came into the mass; negative if its head is in it."""


@kernel(forceinline=True, **LEAN)
def leg_under(points: Floats, x: float) -> int:
    low, high = 0, len(points) - 2
    while low < high:
        middle = (low + high) // 2
        if points[middle + 1, 0] <= x:
            low = middle + 1
        else:
            high = middle
    return low


@kernel(forceinline=True, **LEAN)
def is_above(points: Floats, leg: int, x: float, y: float, tolerance: float) -> bool:
    """Whether a point over a leg is in the mass."""
    if not points[0, 0] - REACH * tolerance <= x < points[-1, 0]:
        return False
    share = max(x - points[leg, 0], 0.0) / (points[leg + 1, 0] - points[leg, 0])
    return y > points[leg, 1] + share * (points[leg + 1, 1] - points[leg, 1]) + tolerance


@kernel(forceinline=True, **LEAN)
def _offset(member: Any, points: Floats, vertex: int) -> float:
    """How far a vertex is above the member's line."""
    return member.dx * (points[vertex, 1] - member.y) - member.dy * (points[vertex, 0] - member.x)


@kernel(forceinline=True, **LEAN)
def crossing(member: Any, points: Floats, tolerance: float, whole: bool) -> Crossing:
    """Where a member leaves the mass. Unless the points are a `whole` surface, its head is taken to be in.

    A surface passes by a member if it comes within the tolerance of either end, or of running along it.
    """
    tip = member.x + member.dx * member.length
    left, right = min(member.x, tip) - tolerance, max(member.x, tip) + tolerance
    if left > points[-1, 0] or right < points[0, 0]:
        return Crossing(-1, 0.0, 0.0)
    under_head = leg_under(points, member.x)
    inside = not whole or is_above(points, under_head, member.x, member.y, tolerance)
    if not (inside or member.sheet):
        return Crossing(-1, 0.0, 0.0)
    leg = max(under_head - 1, 0) if member.dx >= 0.0 else leg_under(points, left)
    found, distance, entered = -1, member.length - tolerance, -1.0 if inside else member.length
    before, near = _offset(member, points, leg), 0.5 * tolerance * member.sheet
    if before < -near and under_head == 0 and not inside:
        entered = 0.0  # at the very toe
    while leg < len(points) - 1 and points[leg, 0] <= right:
        after = _offset(member, points, leg + 1)
        if (before < -near) != (after < -near):
            share = min(max(before / (before - after), 0.0), 1.0)
            along = member.dx * (points[leg, 0] + share * (points[leg + 1, 0] - points[leg, 0]) - member.x)
            along += member.dy * (points[leg, 1] + share * (points[leg + 1, 1] - points[leg, 1]) - member.y)
            if after < before and along > -tolerance:
                entered = min(entered, max(along, 0.0))
            elif after > before and 0.0 <= along < distance:
                found, distance = leg, along
                if member.dx > 0.0:
                    break
        leg, before = leg + 1, after
    # Through a crack at the head of the mass.
    if whole and found < 0 and before < -near and member.x < points[-1, 0] < tip - tolerance:
        found, distance = len(points) - 2, (points[-1, 0] - member.x) / member.dx
    return Crossing(found if entered < distance else -1, distance, entered)


@kernel(forceinline=True, **LEAN)
def pull(member: Any, cos: float, sin: float) -> tuple[float, float]:
    """The unit force on the mass, over a base of this inclination. A bar that the slide shortens has none."""
    if not member.pile and member.dx < 0.0 and member.dx * cos + member.dy * sin < 0.0:
        return 0.0, 0.0
    if member.tangent:
        return cos, sin
    if not member.pile:
        return member.dx, member.dy
    sign = 1.0 if member.dx * sin - member.dy * cos >= 0.0 else -1.0
    return -sign * member.dy, sign * member.dx
