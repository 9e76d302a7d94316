"""Put the forces of members and line loads on the slices that they act on."""

import math
from typing import Any

from fem_slope.ground.properties import Properties
from fem_slope.ground.reinforcement import MOMENT, SHEAR, bar_force, flow_factors, pile_force
from fem_slope.ground.strips import strip_at
from fem_slope.lem.layout import Problem
from fem_slope.lem.methods.bases import strength_beside
from fem_slope.lem.slicer import sound
from fem_slope.slip.crossing import TYPED, Crossing, crossing, is_above, leg_under, pull
from fem_slope.support.arrays import Floats, Structs
from fem_slope.support.compiled import LEAN, kernel

GAUSS = 0.5 / math.sqrt(3.0)
SLIGHT = 0.1  # of a member's force
WINDOW = 0.15  # of the chord of a surface
STEP = 0.02  # radians, by which a base is steeper or flatter than those on both sides


@kernel(**LEAN)
def _soil_flow(
    problem: Problem, soil: Properties, kinds: Structs | None, member: Any, known: Any, distance: float
) -> tuple[float, float]:
    """The force on a pile from its head to a cut, and how far before the cut it acts."""
    if kinds is None:
        return math.nan, math.nan
    piece, force, moment, start = problem.slices[-1], 0.0, 0.0, 0.0
    for end in member.breaks:
        stop = min(end, distance)
        for side in (-GAUSS, GAUSS):
            along = start + (0.5 + side) * (stop - start)
            piece.x, piece.y = member.x + along * member.dx, member.y + along * member.dy
            sound(piece, problem.strips[strip_at(problem.strips, piece.x)], problem, soil)
            line, vertical = strength_beside(piece, soil, problem.settings)
            if line.tan_friction != known.friction or known.heavy == 0.0:
                known.friction = line.tan_friction
                known.cohesive, known.heavy = flow_factors(known.friction, member.spacing, member.diameter)
            part = 0.5 * (stop - start) * (known.cohesive * line.cohesion + known.heavy * vertical)
            force, moment = force + part, moment + part * (distance - along)
        if stop == distance:
            break
        start = stop
    return force, moment / force if force > 0.0 else 0.0


@kernel(forceinline=True, **LEAN)
def _restraint(
    problem: Problem, soil: Properties, member: Any, known: Any, cut: Crossing
) -> tuple[float, int]:
    """In kN/m, before any factor, with its cause."""
    if not member.pile:
        return bar_force(member, soil.strength, cut.distance, cut.entered)
    flow, arm = math.inf, cut.distance / 3.0  # with no diameter, the pressure is taken to be triangular
    if member.diameter > 0.0:
        flow, arm = _soil_flow(problem, soil, soil.kinds, member, known, cut.distance)
    force, cause = pile_force(
        soil.strength[member.zone + SHEAR], soil.strength[member.zone + MOMENT], flow, arm
    )
    return force / member.spacing, cause


@kernel(**LEAN)
def _outline(slices: Structs, points: Floats) -> float:
    """Find the ends of the bases, and take off the last forces. Returns how far the surface bends back."""
    back = 0.0
    points[0, 0] = slices[0].x - 0.5 * slices[0].width
    points[0, 1] = slices[0].y - 0.5 * slices[0].length * slices[0].sin
    for index in range(len(slices)):
        piece = slices[index]
        points[index + 1, 0] = piece.x + 0.5 * piece.width
        points[index + 1, 1] = piece.y + 0.5 * piece.length * piece.sin
        piece.active_vertical = piece.active_horizontal = piece.active_moment = 0.0
        piece.passive_vertical = piece.passive_horizontal = piece.passive_moment = 0.0
        piece.held = 0
        before = slices[max(index - 1, 0)]
        back += max(before.sin * piece.cos - before.cos * piece.sin, 0.0)
    return back


@kernel(forceinline=True, **LEAN)
def _tilt(piece: Any) -> float:
    """Nearly the angle of its base."""
    return 2.0 * piece.sin / (1.0 + piece.cos)


@kernel(**LEAN)
def _mean_tilt(slices: Structs, own: int, way: int, reach: float) -> tuple[float, int]:
    """Of the bases within `reach` on one side of a slice, and the farthest of them."""
    total, left, index = 0.0, reach, own
    while left > 0.0 and 0 <= index + way < len(slices):
        index += way
        total += min(slices[index].length, left) * _tilt(slices[index])
        left -= min(slices[index].length, left)
    return total / (reach - left) if left < reach else _tilt(slices[own]), index


@kernel(**LEAN)
def _bearer(slices: Structs, own: int) -> int:
    """The slice that takes a force over the base of `own`.

    What the force does turns on the inclination of that one base, so a search would cut a tiny step there.
    So on a searched polyline, a step hands the force to the nearest slice that is like the rest.
    """
    reach = WINDOW * math.hypot(slices[-1].x - slices[0].x, slices[-1].y - slices[0].y)
    (before, first), (after, last) = (
        _mean_tilt(slices, own, -1, reach),
        _mean_tilt(slices, own, 1, reach),
    )
    low, high = min(before, after), max(before, after)
    chosen, least = own, math.inf
    for index in range(first, last + 1):
        beyond = max(_tilt(slices[index]) - high, low - _tilt(slices[index]), STEP) + 1e-6 * abs(index - own)
        if beyond < least:
            chosen, least = index, beyond
    return chosen


@kernel(forceinline=True, **LEAN)
def _shared(slices: Structs, own: int, x: float, round_: bool) -> tuple[int, float]:
    """The neighbour that takes a share of a force at x. That keeps Fs from jumping from slice to slice."""
    other = own + 1 if x > slices[own].x else own - 1
    if not (0 <= other < len(slices) and slices[other].material == slices[own].material):
        return own, 0.0
    share = (x - slices[own].x) / (slices[other].x - slices[own].x)
    smooth = round_ or abs(slices[other].sin - slices[own].sin) < 1e-5
    return (other, min(share, 1.0)) if smooth else (own, 0.0)


@kernel(forceinline=True, **LEAN)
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


@kernel(forceinline=True, **LEAN)
def _against(member: Any, piece: Any) -> float:
    """The share of its force that is against the slide."""
    right, up = pull(member, piece.cos, piece.sin)
    return right * piece.cos + up * piece.sin


@kernel(forceinline=True, **LEAN)
def _safer_side(member: Any, slices: Structs, own: int, x: float, margin: float) -> int:
    """Of a bend at which a member is cut, since rounding could put it on either."""
    other = own + 1 if x > slices[own].x else own - 1
    if 0.5 * slices[own].width - abs(x - slices[own].x) < margin and 0 <= other < len(slices):
        return other if _against(member, slices[other]) > _against(member, slices[own]) + 1e-9 else own
    return own


@kernel(forceinline=True, **LEAN)
def hold(
    problem: Problem,
    outline: Floats | None,
    soil: Properties,
    slices: Structs,
    round_: bool,
    whole: bool,
    leaning_too: bool,
) -> float:
    """On the slices of a `whole` mass, or of one leg of a surface.

    Returns the force of the members that lean with the slide, which act only with `leaning_too`.
    `outline` is the problem's: numba leaves a branch out only for an argument that is None.
    """
    if outline is None:
        return 0.0
    return _hold(problem, soil, slices, round_, whole, leaning_too)


@kernel(shared=True, **LEAN)
def _hold(
    problem: Problem, soil: Properties, slices: Structs, round_: bool, whole: bool, leaning_too: bool
) -> float:
    settings, points, leaning = problem.settings, problem.outline[: len(slices) + 1], 0.0
    tolerance, shaped = (
        settings.snap * (1.0 if settings.searched else TYPED),
        whole and settings.searched and not round_,
    )
    stepped = _outline(slices, points) > STEP and shaped
    for row in range(len(problem.members)):
        member, given = problem.members[row], problem.restraints[row]
        given.cause, cut = -1, crossing(member, points, tolerance, whole)
        if cut.leg < 0:
            continue
        x, y = member.x + cut.distance * member.dx, member.y + cut.distance * member.dy
        own = _safer_side(member, slices, cut.leg, x, TYPED * tolerance) if shaped else cut.leg
        own = _bearer(slices, own) if stepped else own
        right, up = pull(member, slices[own].cos, slices[own].sin)
        leans = _against(member, slices[own]) < SLIGHT
        if (right == 0.0 and up == 0.0) or (leans and not leaning_too):
            continue
        force, given.cause = _restraint(problem, soil, member, given, cut)
        given.force, given.distance = force, member.length - cut.distance if member.turned else cut.distance
        leaning += force * leans
        other, share = _shared(slices, own, x, round_)
        for piece, part in ((slices[own], (1.0 - share) * force), (slices[other], share * force)):
            if member.tangent:
                x, y, right, up = piece.x, piece.y, piece.cos, piece.sin
            _apply(piece, x, y, part * right, part * up, member.passive)
    for load in problem.line_loads:
        own = leg_under(points, load.x)
        if is_above(points, own, load.x, load.y, settings.snap):
            own = _bearer(slices, own) if stepped else own
            other, share = _shared(slices, own, load.x, round_)
            for piece, part in ((slices[own], 1.0 - share), (slices[other], share)):
                _apply(piece, load.x, load.y, part * load.right, part * load.up, 0)
    return leaning
