"""Put the forces of members and line loads on the slices that they act on."""

import math
from typing import Any

from fem_slope.ground.properties import Properties
from fem_slope.ground.reinforcement import MOMENT, SHEAR, bar_force, flow_factors, pile_force
from fem_slope.ground.strips import strip_at
from fem_slope.lem.layout import Problem, any_int
from fem_slope.lem.methods.bases import strength_beside
from fem_slope.lem.slicer import sound
from fem_slope.slip.crossing import TYPED, Crossing, crossing, is_above, leg_under, pull
from fem_slope.support.arrays import Floats, Structs
from fem_slope.support.compiled import INNER, kernel

GAUSS = 0.5 / math.sqrt(3.0)
SLIGHT = 0.1  # of a member's force
WINDOW = 0.15  # of the chord of a surface
STEP = 0.02  # in the sine of a base, past those on both sides


@kernel(**INNER)
def _soil_flow(problem: Problem, soil: Properties, member: Any, distance: float) -> tuple[float, float]:
    """The force on a pile from its head to a cut, and how far before the cut it acts."""
    piece, force, moment, start = problem.slices[-1], 0.0, 0.0, 0.0
    friction, cohesive, heavy = math.nan, 0.0, 0.0
    for end in member.breaks:
        stop = min(end, distance)
        for side in (-GAUSS, GAUSS):
            along = start + (0.5 + side) * (stop - start)
            piece.x, piece.y = member.x + along * member.dx, member.y + along * member.dy
            sound(piece, problem.strips[strip_at(problem.strips, piece.x)], problem, soil)
            line, vertical = strength_beside(piece, soil, problem.settings)
            if line.tan_friction != friction:
                friction = line.tan_friction
                cohesive, heavy = flow_factors(friction, member.spacing, member.diameter)
            part = 0.5 * (stop - start) * (cohesive * line.cohesion + heavy * vertical)
            force, moment = force + part, moment + part * (distance - along)
        if stop == distance:
            break
        start = stop
    return force, moment / force if force > 0.0 else 0.0


@kernel(**INNER)
def _restraint(problem: Problem, soil: Properties, member: Any, cut: Crossing) -> tuple[float, int]:
    """In kN/m, before any factor, with its cause."""
    if not member.pile:
        return bar_force(member, soil.strength, cut.distance, cut.entered)
    flow, arm = math.inf, cut.distance / 3.0  # with no diameter, the pressure is taken to be triangular
    if member.diameter > 0.0:
        flow, arm = _soil_flow(problem, soil, member, cut.distance)
    force, cause = pile_force(
        soil.strength[member.zone + SHEAR], soil.strength[member.zone + MOMENT], flow, arm
    )
    return force / member.spacing, cause


@kernel(**INNER)
def _outline(slices: Structs, points: Floats) -> None:
    """The ends of the bases. It also takes off the forces of the last surface."""
    points[0, 0] = slices[0].x - 0.5 * slices[0].width
    points[0, 1] = slices[0].y - 0.5 * slices[0].length * slices[0].sin
    for index in range(len(slices)):
        piece = slices[index]
        points[index + 1, 0] = piece.x + 0.5 * piece.width
        points[index + 1, 1] = piece.y + 0.5 * piece.length * piece.sin
        piece.active_vertical = piece.active_horizontal = piece.active_moment = 0.0
        piece.passive_vertical = piece.passive_horizontal = piece.passive_moment = 0.0
        piece.held = 0


@kernel(**INNER)
def _mean_sine(slices: Structs, own: int, way: int, reach: float) -> tuple[float, int]:
    """Of the bases within `reach` on one side of a slice, and the farthest of them."""
    total, left, index = 0.0, reach, own
    while left > 0.0 and 0 <= index + way < len(slices):
        index += way
        total += min(slices[index].length, left) * slices[index].sin
        left -= min(slices[index].length, left)
    return total / (reach - left) if left < reach else slices[own].sin, index


@kernel(**INNER)
def _bearer(slices: Structs, own: int) -> int:
    """The slice that takes a force over the base of `own`.

    What the force does turns on the inclination of that one base, so a search would cut a tiny step there.
    So on a searched polyline, a step hands the force to the nearest slice that is like the rest.
    """
    reach = WINDOW * math.hypot(slices[-1].x - slices[0].x, slices[-1].y - slices[0].y)
    (before, first), (after, last) = (
        _mean_sine(slices, own, any_int(-1), reach),
        _mean_sine(slices, own, any_int(1), reach),
    )
    low, high = min(before, after), max(before, after)
    chosen, least = own, math.inf
    for away in range(max(own - first, last - own) + 1):
        for index in (max(own - away, first), min(own + away, last)):
            if (beyond := max(slices[index].sin - high, low - slices[index].sin)) <= STEP:
                return index
            if beyond < least - STEP:
                chosen, least = index, beyond
    return chosen


@kernel(forceinline=True, **INNER)
def _shared(slices: Structs, own: int, x: float, round_: bool) -> tuple[int, float]:
    """The neighbour that takes a share of a force at x. On a circle, that keeps Fs from jumping by chords."""
    other = own + 1 if x > slices[own].x else own - 1
    if not (round_ and 0 <= other < len(slices) and slices[other].material == slices[own].material):
        return own, 0.0
    return other, (x - slices[own].x) / (slices[other].x - slices[own].x)


@kernel(**INNER)
def _apply(piece: Any, x: float, y: float, right: float, up: float, passive: int) -> None:
    moment = (x - piece.x) * up - (y - piece.y) * right
    piece.held = 1
    if passive:
        piece.passive_vertical -= up
        piece.passive_horizontal -= right
        piece.passive_moment += moment
    else:
        piece.active_vertical -= up
        piece.active_horizontal -= right
        piece.active_moment += moment


@kernel(forceinline=True, **INNER)
def _against(member: Any, piece: Any) -> float:
    """The share of its force that is against the slide."""
    right, up = pull(member, piece.cos, piece.sin)
    return right * piece.cos + up * piece.sin


@kernel(**INNER)
def _meeting(
    problem: Problem, member: Any, slices: Structs, round_: bool, whole: bool
) -> tuple[Crossing, int]:
    """Where a member is cut, and the slice that takes its force."""
    settings = problem.settings
    tolerance = settings.snap * (1.0 if settings.searched else TYPED)
    cut = crossing(member, problem.outline[: len(slices) + 1], tolerance, whole)
    own = cut.leg
    if own < 0 or round_ or not (whole and settings.searched):
        return cut, own
    x = member.x + cut.distance * member.dx
    # On a bend, rounding could put it on either side.
    for other in range(max(own - 1, 0), min(own + 2, len(slices))):
        near = abs(x - slices[other].x) < 0.5 * slices[other].width + TYPED * tolerance
        if near and _against(member, slices[other]) > _against(member, slices[own]) + 1e-9:
            own = other
    return cut, _bearer(slices, own)


@kernel(**INNER)
def hold(
    problem: Problem,
    soil: Properties,
    kinds: Structs | None,
    slices: Structs,
    round_: bool,
    whole: bool,
    leaning_too: bool,
) -> float:
    """On the slices of a `whole` mass, or of one leg of a surface.

    Returns the force of the members that lean with the slide, which act only with `leaning_too`.
    """
    if kinds is None:
        return 0.0
    if len(problem.members) + len(problem.line_loads) == 0:
        return 0.0
    points, snap, leaning = problem.outline[: len(slices) + 1], problem.settings.snap, 0.0
    _outline(slices, points)
    for row in range(len(problem.members)):
        member, given = problem.members[row], problem.restraints[row]
        given.cause = -1
        cut, own = _meeting(problem, member, slices, round_, whole)
        if cut.leg < 0 or pull(member, slices[own].cos, slices[own].sin) == (0.0, 0.0):
            continue
        leans = _against(member, slices[own]) < SLIGHT
        if leans and not leaning_too:
            continue
        force, given.cause = _restraint(problem, soil, member, cut)
        given.force, given.distance = force, cut.distance
        leaning += force * leans
        x, y = member.x + cut.distance * member.dx, member.y + cut.distance * member.dy
        other, share = _shared(slices, own, x, round_)
        for piece, part in ((slices[own], (1.0 - share) * force), (slices[other], share * force)):
            right, up = pull(member, piece.cos, piece.sin)
            at = (piece.x, piece.y) if member.tangent else (x, y)
            _apply(piece, at[0], at[1], part * right, part * up, member.passive)
    for load in problem.line_loads:
        own = leg_under(points, load.x)
        if is_above(points, own, load.x, load.y, snap):
            own = _bearer(slices, own) if whole and problem.settings.searched and not round_ else own
            other, share = _shared(slices, own, load.x, round_)
            for piece, part in ((slices[own], 1.0 - share), (slices[other], share)):
                _apply(piece, load.x, load.y, part * load.right, part * load.up, any_int(0))
    return leaning
