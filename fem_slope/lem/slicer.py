"""Cuts the mass above a surface into slices, for every method alike.

A cut falls at each node of the surface, at each vertex of the section, water table and loads, and
wherever the surface crosses a boundary or the table. So each base lies in one material, and weights
and pressures are exact for the chords, however thin a seam is.
"""

import math
from typing import Any

from fem_slope.ground.properties import Properties
from fem_slope.ground.strips import strip_at
from fem_slope.ground.water import (
    open_level,
    surface_pressure,
    table_level,
    table_pressure,
    wall_thrust,
    water_pressure,
)
from fem_slope.ground.weight import overburden
from fem_slope.lem.layout import Arc, Problem
from fem_slope.mesh.field import holder, nearest_corner, value_in
from fem_slope.support.arrays import Structs
from fem_slope.support.compiled import LEAN, kernel


@kernel(**LEAN)
def _height(arc: Arc, line: tuple[float, float, float], x: float) -> float:
    if arc.radius > 0.0:
        return arc.y - math.sqrt(max(arc.radius**2 - (x - arc.x) ** 2, 0.0))
    return line[1] + line[2] * (x - line[0])


@kernel(**LEAN)
def _first_crossing(
    arc: Arc, line: tuple[float, float, float], y: float, slope: float, start: float, stop: float
) -> float:
    """Where the surface first meets the boundary through (start, y), or else `stop`."""
    if arc.radius == 0.0:
        x = start + (y - _height(arc, line, start)) / (line[2] - slope)
        return x if start < x < stop else stop
    level = y + slope * (arc.x - start) - arc.y
    square = 1.0 + slope * slope
    discriminant = square * arc.radius**2 - level * level
    if discriminant <= 0.0:
        return stop
    root = math.sqrt(discriminant)
    x = arc.x - (level * slope + root) / square
    if x <= start:
        x += 2.0 * root / square
    return x if start < x < stop else stop


@kernel(forceinline=True, **LEAN)
def _add_water_and_loads(piece: Any, strip: Any, still: float, lowered: int) -> None:
    along = piece.x - strip.left
    top = 0.5 * (piece.top_left + piece.top_right)
    table = open_level(strip, along, lowered)
    piece.down = surface_pressure(strip, along, top, table) * piece.width
    piece.push = -piece.down * strip.ground_slope
    piece.couple = piece.push * (top - piece.y)
    piece.still_left = piece.still_right = 0.0
    if still > -math.inf:
        rise = 0.5 * piece.length * piece.sin
        swell = 0.5 * piece.width * (strip.low_slope if lowered else strip.table_slope)
        left = wall_thrust(strip, min(still, table - swell), piece.y - rise, piece.top_left, 0.0)
        right = wall_thrust(strip, min(still, table + swell), piece.y + rise, piece.top_right, 0.0)
        piece.still_left, piece.still_right = left[0], right[0]


@kernel(**LEAN)
def swap_levels(piece: Any) -> None:
    """From the water before a drawdown to that after it, or back."""
    piece.water_pressure, piece.other_pressure = piece.other_pressure, piece.water_pressure
    piece.down, piece.other_down = piece.other_down, piece.down
    piece.push, piece.other_push = piece.other_push, piece.push
    piece.couple, piece.other_couple = piece.other_couple, piece.couple
    piece.still_left, piece.other_left = piece.other_left, piece.still_left
    piece.still_right, piece.other_right = piece.other_right, piece.still_right
    piece.lowered = 1 - piece.lowered


@kernel(forceinline=True, **LEAN)
def _add_soil(piece: Any, strip: Any, problem: Problem, soil: Properties, level: float) -> bool:
    """Weigh the column and find the material at `level`, or on a boundary that above. False in rock."""
    along = piece.x - strip.left
    top = 0.5 * (piece.top_left + piece.top_right)
    above = overburden(strip, problem.layers, soil, along, top, piece.y, level + problem.settings.snap)
    piece.weight, piece.lift = above.stress * piece.width, above.lift * piece.width
    layer = problem.layers[above.layer]
    piece.material, piece.below_top = layer.material, above.layer_top - piece.y
    piece.water_pressure = water_pressure(strip, layer, problem.seepage, piece.x, piece.y)
    piece.lowered, piece.given_cohesion = 0, math.nan
    if soil.kinds is not None and problem.settings.stages:
        low = strip.low_weight * max(strip.low_table + strip.low_slope * along - piece.y, 0.0)
        # What a seepage holds above the hydrostatic pressure has another source than the pool, and stays.
        low += max(piece.water_pressure - table_pressure(layer, along, piece.y), 0.0)
        piece.other_pressure = piece.water_pressure if layer.own_table else min(low, piece.water_pressure)
    if soil.kinds is not None and problem.strengths.grid.columns:
        inside = min(level + problem.settings.snap, top)
        triangle = holder(problem.strengths, piece.x, inside)
        kind = 2 * nearest_corner(problem.strengths, triangle, piece.x, inside)
        piece.given_cohesion = value_in(problem.strengths, triangle, kind, piece.x, inside)
        piece.given_friction = value_in(problem.strengths, triangle, kind + 1, piece.x, inside)
    grid = problem.grids[piece.material]
    column = min(max(int((piece.x - grid.x) * grid.per_x), 0), grid.columns - 1)
    row = min(max(int((piece.y - grid.y) * grid.per_y), 0), grid.rows - 1)
    piece.zone = grid.first + grid.stride * (column * grid.rows + row)
    return soil.kinds is None or not layer.impenetrable


@kernel(**LEAN)
def sound(piece: Any, strip: Any, problem: Problem, soil: Properties) -> None:
    """Make a level slice of unit width, whose base is at its own x and y, to ask the soil there."""
    piece.width = piece.length = piece.cos = 1.0
    piece.sin = 0.0
    piece.top_left = piece.top_right = strip.ground + strip.ground_slope * (piece.x - strip.left)
    _add_soil(piece, strip, problem, soil, piece.y)
    _add_water_and_loads(piece, strip, -math.inf, 0)


@kernel(**LEAN)
def _rock_beneath(strip: Any, layers: Structs, along: float, y: float) -> tuple[float, float]:
    """The height and the slope of the first impenetrable top at or below a point, or else of the base."""
    base = strip.base + strip.base_slope * along
    for index in range(strip.first, strip.stop - 1):
        top = layers[index].bottom + layers[index].slope * along
        if layers[index + 1].impenetrable and base < top <= y:
            return top, layers[index].slope
    return base, strip.base_slope


@kernel(shared=True, **LEAN)
def cut(problem: Problem, soil: Properties, nodes: int, arc: Arc, end: float) -> int:
    """Slice above the first `nodes` of `problem.nodes` up to x = `end`, into `problem.slices`.

    Returns the number of slices, or -1 if the surface leaves the soil.
    """
    count = 0
    points, tolerance = problem.nodes, problem.settings.tolerance
    left, reached = points[0, 0], -math.inf
    index = strip_at(problem.strips, left + tolerance)
    for node in range(1, nodes):
        x, y = points[node - 1, 0], points[node - 1, 1]
        line = (x, y, (points[node, 1] - y) / (points[node, 0] - x))
        stop = min(points[node, 0], end)
        while left < stop - tolerance:
            while problem.strips[index].right <= left + tolerance:
                index += 1
                if index == len(problem.strips):
                    return -1
            strip = problem.strips[index]
            right, start = min(stop, strip.right), left + tolerance
            along = start - strip.left
            for position in range(strip.first, strip.stop):
                layer = problem.layers[position]
                level = layer.bottom + layer.slope * along
                right = _first_crossing(arc, line, level, layer.slope, start, right)
                if soil.kinds is not None and layer.own_table:
                    right = _first_crossing(
                        arc, line, table_level(layer, along), layer.table_slope, start, right
                    )
            if strip.table > -math.inf:
                level = table_level(strip, along)
                right = _first_crossing(arc, line, level, strip.table_slope, start, right)
            if soil.kinds is not None and problem.settings.stages:
                level = strip.low_table + strip.low_slope * along
                right = _first_crossing(arc, line, level, strip.low_slope, start, right)
            if count == len(problem.slices):
                return -1
            piece = problem.slices[count]
            piece.x, piece.width = 0.5 * (left + right), right - left
            base, base_slope = strip.base + strip.base_slope * (left - strip.left), strip.base_slope
            low = _height(arc, line, left)
            if soil.kinds is not None and problem.settings.floating_rock:
                above = max(low, reached) + problem.settings.snap
                base, base_slope = _rock_beneath(strip, problem.layers, left - strip.left, above)
            low, high = max(low, base), max(_height(arc, line, right), base + base_slope * piece.width)
            piece.top_left = strip.ground + strip.ground_slope * (left - strip.left)
            piece.top_right = piece.top_left + strip.ground_slope * piece.width
            # Above the ground, or behind a step in the base that would hold the mass back.
            if max(low - piece.top_left, high - piece.top_right, reached - low) > problem.settings.snap:
                return -1
            level, floor = _height(arc, line, piece.x), base + 0.5 * base_slope * piece.width
            if floor - level > tolerance and arc.radius > 0.0 and not problem.settings.follow_base:
                return -1
            piece.y, piece.length = 0.5 * (low + high), math.sqrt(piece.width**2 + (high - low) ** 2)
            piece.sin, piece.cos = (high - low) / piece.length, piece.width / piece.length
            if not _add_soil(piece, strip, problem, soil, max(level, floor)):
                return -1
            _add_water_and_loads(piece, strip, problem.settings.still_level[0], 0)
            if soil.kinds is not None and problem.settings.stages:
                swap_levels(piece)
                _add_water_and_loads(piece, strip, problem.settings.still_level[1], 1)
            count += 1
            left, reached = right, high
    return count


@kernel(**LEAN)
def _load_walls(problem: Problem, slices: Structs, cracked: bool) -> None:
    """Press on the vertical faces of the mass: steps in the ground, its two ends, and a crack."""
    count, settings = len(slices), problem.settings
    for side in range(count + 1):
        before, after = slices[max(side - 1, 0)], slices[min(side, count - 1)]
        left, right = before.top_right, after.top_left
        x = after.x - 0.5 * after.width
        if side == 0:
            left = after.y - 0.5 * after.length * after.sin
            after.still_left = 0.0
        elif side == count:
            right = before.y + 0.5 * before.length * before.sin
            x += after.width
            before.still_right = 0.0
        else:
            before.still_right = after.still_left = min(before.still_right, after.still_left)
        if abs(left - right) <= settings.snap:
            continue
        if not settings.snap < x < problem.strips[-1].right - settings.snap:
            continue  # A side of the section carries no force.
        strip = problem.strips[strip_at(problem.strips, x + settings.tolerance)]
        # The water is that at the foot of the wall. Behind it, a table that seeps may stand lower.
        foot = strip if left > right else problem.strips[strip_at(problem.strips, x - settings.tolerance)]
        level = open_level(foot, x - foot.left, after.lowered)
        piece, sign = (before, 1.0) if left > right else (after, -1.0)
        low, high = min(left, right), max(left, right)
        if side == count and cracked:
            if level <= high:
                level = min(low + settings.crack_water, high)
        elif abs(x - strip.left) <= settings.snap:
            piece.push += sign * strip.wall_load * (high - low)
            piece.couple += sign * strip.wall_load * (high - low) * (0.5 * (low + high) - piece.y)
        if level > low:
            thrust, moment = wall_thrust(strip, level, low, high, piece.y)
            piece.push += sign * thrust
            piece.couple += sign * moment


@kernel(**LEAN)
def _crack_position(slices: Structs, depth: float) -> float:
    """The x nearest the head at which the surface is `depth` down; infinite if it never is."""
    for index in range(len(slices) - 1, -1, -1):
        piece = slices[index]
        rise = 0.5 * piece.length * piece.sin
        left, right = piece.top_left - piece.y + rise, piece.top_right - piece.y - rise
        if right >= depth:
            return piece.x + 0.5 * piece.width
        if left > depth:
            return piece.x + piece.width * ((left - depth) / (left - right) - 0.5)
    return math.inf


@kernel(**LEAN)
def slice_mass(problem: Problem, soil: Properties, nodes: int, arc: Arc) -> int:
    """Slice a whole sliding mass, ending it at the tension crack. Returns the count, or -1."""
    end, count = math.inf, -1
    for attempt in range(2):
        count = cut(problem, soil, nodes, arc, end)
        if count <= 0:
            return -1
        if attempt == 1 or problem.settings.crack_depth == 0.0:
            break
        end = _crack_position(problem.slices[:count], problem.settings.crack_depth)
    _load_walls(problem, problem.slices[:count], end < math.inf)
    if soil.kinds is not None and problem.settings.stages:
        for piece in problem.slices[:count]:
            swap_levels(piece)
        _load_walls(problem, problem.slices[:count], end < math.inf)
    return count


@kernel(**LEAN)
def greatest_depth(slices: Structs) -> float:
    depth = 0.0
    for piece in slices:
        rise = 0.5 * piece.length * piece.sin
        depth = max(depth, piece.top_left - piece.y + rise, piece.top_right - piece.y - rise)
    return depth
