"""Trial polylines, and their refinement into a critical surface of any shape.

A trial has one row a vertex, from the toe to the head: x, y, and for the two ends the distance along
the ground, which decides their x and y.
"""

import math

import numpy as np

from fem_slope.ground.properties import Properties
from fem_slope.ground.strips import strip_at
from fem_slope.lem import layout
from fem_slope.lem.layout import Arc, Problem, Settings, Solution
from fem_slope.lem.methods.rigorous import backward_shear
from fem_slope.lem.methods.solving import assess
from fem_slope.lem.search.circles import ground_point, held_to
from fem_slope.support.arrays import Floats, Structs
from fem_slope.support.compiled import LEAN, kernel

# A searched surface rises toward the toe at 60 degrees at most, and toward the head at 85.
LEAST_SLOPE, GREATEST_SLOPE = -math.tan(math.radians(60)), math.tan(math.radians(85))
# A bend that is convex upward makes the mass break its back, at a cost that no method of slices counts.
# So a search allows one only where it gains this share of Fs for each radian, as along uneven bedrock.
REVERSE_BEND_COST = 0.15
# Interslice shear that resists sliding raises Fs. Where it lowers Fs instead, the assumed forces are at
# fault, and a search would exploit them without limit. So it is charged this multiple of the shortfall.
SHORTFALL_COST = 1.3
# A surface with no admissible solution ranks behind all that have one, by its Fs with no interslice shear.
UNSOLVED = 1e6
MOVES = 6
# Toward an end that is held to a range, a mass keeps this share of the depth of a straight taper.
SLIVER = 0.15
# Behind any slice, the base under a head that is so held is at least this share as steep as the whole.
FLAT_HEAD = 0.5


@kernel(shared=True, **LEAN)
def lay_polyline(nodes: Floats, slices: int, vertices: Floats) -> int:
    """Divide the legs of a polyline into about `slices` pieces, and return the number of nodes."""
    total = 0.0
    for leg in range(1, len(vertices)):
        run, rise = vertices[leg, 0] - vertices[leg - 1, 0], vertices[leg, 1] - vertices[leg - 1, 1]
        total += math.sqrt(run * run + rise * rise)
    nodes[0, 0], nodes[0, 1] = vertices[0, 0], vertices[0, 1]
    count = 1
    for leg in range(1, len(vertices)):
        run, rise = vertices[leg, 0] - vertices[leg - 1, 0], vertices[leg, 1] - vertices[leg - 1, 1]
        pieces = math.ceil(slices * math.sqrt(run * run + rise * rise) / total - 1e-6)
        for piece in range(pieces - 1, -1, -1):
            nodes[count, 0] = vertices[leg, 0] - run * piece / pieces
            nodes[count, 1] = vertices[leg, 1] - rise * piece / pieces
            count += 1
    return count


@kernel(shared=True, **LEAN)
def assess_polyline(problem: Problem, soil: Properties, trial: Floats) -> Solution:
    """Put the ends of a trial on the ground and its vertices on or above the base, and solve it."""
    trial[0, 2] = held_to(problem.settings.exit, trial[0, 2])
    trial[-1, 2] = held_to(problem.settings.entry, trial[-1, 2])
    for end in (0, len(trial) - 1):
        trial[end, 0], trial[end, 1] = ground_point(problem.ground, trial[end, 2])
    for vertex in range(1, len(trial)):
        strip = problem.strips[strip_at(problem.strips, trial[vertex, 0])]
        if vertex < len(trial) - 1:
            base = strip.base + strip.base_slope * (trial[vertex, 0] - strip.left)
            trial[vertex, 1] = max(trial[vertex, 1], base)
        run, rise = trial[vertex, 0] - trial[vertex - 1, 0], trial[vertex, 1] - trial[vertex - 1, 1]
        if run <= problem.settings.snap or not LEAST_SLOPE * run <= rise <= GREATEST_SLOPE * run:
            return Solution(math.nan, layout.OUTSIDE, 0.0, 0, math.nan)
    nodes = lay_polyline(problem.nodes, problem.settings.slices, trial)
    solution, settings = assess(problem, soil, nodes, Arc(0.0, 0.0, 0.0)), problem.settings
    limited = settings.exit[1] < math.inf or settings.entry[1] < math.inf
    if limited and solution.size > 0 and _has_a_tail(problem.slices[: solution.size], settings):
        return Solution(math.nan, layout.OUTSIDE, 0.0, 0, math.nan)
    return solution


@kernel(**LEAN)
def _has_a_tail(slices: Structs, settings: Settings) -> bool:
    """Whether it reaches a range of its ends only by a sliver, or by a flat head that must be dragged."""
    greatest = deepest = weight = pull = 0.0
    for piece in slices:
        depth = 0.5 * (piece.top_left + piece.top_right) - piece.y
        if depth > greatest:
            greatest, deepest = depth, piece.x
        weight, pull = weight + piece.weight, pull + piece.weight * piece.sin
    toe, head = slices[0].x - 0.5 * slices[0].width, slices[-1].x + 0.5 * slices[-1].width
    behind = 0.0
    for index in range(len(slices) - 1, -1, -1):
        piece = slices[index]
        end, limit = (toe, settings.exit[1]) if piece.x < deepest else (head, settings.entry[1])
        least = SLIVER * greatest * (piece.x - end) / (deepest - end)
        behind += piece.weight * (piece.sin * weight - FLAT_HEAD * pull)
        if limit < math.inf and 0.5 * (piece.top_left + piece.top_right) - piece.y < least:
            return True
        if settings.entry[1] < math.inf and behind < 0.0 < pull:
            return True
    return False


@kernel(**LEAN)
def _slope(trial: Floats, leg: int) -> float:
    """The slope of the leg that ends at a vertex."""
    return (trial[leg, 1] - trial[leg - 1, 1]) / (trial[leg, 0] - trial[leg - 1, 0])


@kernel(shared=True, **LEAN)
def merit(problem: Problem, soil: Properties, trial: Floats) -> float:
    """Fs, raised for reverse bends and for falling below the Fs with no interslice shear."""
    solution = assess_polyline(problem, soil, trial)
    if solution.verdict != layout.ADMISSIBLE:
        return UNSOLVED * solution.estimate if 0.0 < solution.estimate < math.inf else math.inf
    bends = 0.0
    for vertex in range(1, len(trial) - 1):
        before, after = _slope(trial, vertex), _slope(trial, vertex + 1)
        if before > after:
            bends += math.atan2(before - after, 1.0 + before * after)
    shortfall = max(solution.estimate - solution.fs, 0.0)
    if solution.ratio < 0.0:
        shortfall += solution.fs * backward_shear(
            problem.slices[: solution.size], solution.fs, solution.ratio
        )
    return (solution.fs + SHORTFALL_COST * shortfall) * (1.0 + REVERSE_BEND_COST * bends)


@kernel(**LEAN)
def copy_rows(source: Floats, target: Floats) -> None:
    for row in range(len(source)):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@kernel(**LEAN)
def _move(trial: Floats, vertex: int, kind: int, step: float) -> bool:
    """Make one move, or return False if this vertex has none of that kind.

    Sliding a vertex along one of its own legs keeps that leg in a thin seam, where steps along the axes
    would all leave it.
    """
    last = len(trial) - 1
    if vertex in (0, last):
        trial[vertex, 2] += step
        return kind == 0
    if kind <= 2:
        before, after = _slope(trial, vertex), _slope(trial, vertex + 1)
        slope = 0.5 * (before + after) if kind == 0 else before if kind == 1 else after
        along = step / math.sqrt(1.0 + slope * slope)
        trial[vertex, 0] += -0.3 * along * slope if kind == 0 else along
        trial[vertex, 1] += 0.3 * along if kind == 0 else along * slope
    elif kind == 3:
        # A leg up or down.
        trial[vertex, 1] += 0.3 * step
        trial[vertex + 1, 1] += 0.3 * step
        return vertex + 1 < last
    else:
        # All that lies beyond a vertex, along the leg that leads to it: a wedge moves as a whole.
        slope = _slope(trial, vertex if kind == 4 else vertex + 1)
        first, stop = (vertex, last + 1) if kind == 4 else (0, vertex + 1)
        for moved in range(first, stop):
            trial[moved, 0] += step
            trial[moved, 2] += step
        end = last if kind == 4 else 0
        for moved in range(first, stop):
            share = (trial[end, 0] - trial[moved, 0]) / (trial[end, 0] - trial[vertex, 0])
            trial[moved, 1] += step * slope * share
    return True


@kernel
def refine_polyline(
    problem: Problem, soil: Properties, trial: Floats, reach: float, precision: float, sweeps: int
) -> float:
    """Move the vertices of `trial` downhill by a pattern search, and return its merit.

    Each move keeps a step of its own, which starts at `reach` times the length of the trial, grows with
    success, and shrinks with failure until it is below `precision` times that length.
    """
    best = merit(problem, soil, trial)
    size = abs(trial[-1, 2] - trial[0, 2])
    steps = np.empty((len(trial), MOVES))
    candidate, earlier = np.empty((len(trial), 3)), np.empty((len(trial), 3))
    for vertex in range(len(trial)):
        for kind in range(MOVES):
            steps[vertex, kind] = -reach * size
    for _ in range(sweeps):
        copy_rows(trial, earlier)
        start, settled = best, True
        for vertex in range(len(trial)):
            for kind in range(MOVES):
                improved = False
                for _ in range(2):
                    copy_rows(trial, candidate)
                    if not _move(candidate, vertex, kind, steps[vertex, kind]):
                        break
                    value = merit(problem, soil, candidate)
                    if value < best * (1.0 - 1e-8):
                        copy_rows(candidate, trial)
                        best, improved = value, True
                        break
                    steps[vertex, kind] *= -1.0
                step = abs(steps[vertex, kind]) * (1.6 if improved else 0.5)
                settled &= step < precision * size
                steps[vertex, kind] = math.copysign(max(step, 0.5 * precision * size), steps[vertex, kind])
        # Carry on in the direction of the whole sweep, for as long as that helps.
        gaining = best < start
        while gaining:
            for vertex in range(len(trial)):
                for column in range(3):
                    candidate[vertex, column] = 2.0 * trial[vertex, column] - earlier[vertex, column]
            value = merit(problem, soil, candidate)
            gaining = value < best * (1.0 - 1e-8)
            if gaining:
                copy_rows(candidate, trial)
                best = value
        if settled:
            break
    return best


@kernel(**LEAN)
def thin_out(trial: Floats, vertices: int) -> int:
    """Drop the vertices that matter least, in place, until at most `vertices` are left; return the number."""
    count = len(trial)
    while count > 3:
        least, chosen = math.inf, 1
        for vertex in range(1, count - 1):
            run, next_run = trial[vertex, 0] - trial[vertex - 1, 0], trial[vertex + 1, 0] - trial[vertex, 0]
            area = abs(_slope(trial, vertex + 1) - _slope(trial, vertex)) * run * next_run
            if area < least:
                least, chosen = area, vertex
        if count <= vertices and least > 1e-8 * (trial[count - 1, 0] - trial[0, 0]) ** 2:
            break
        copy_rows(trial[chosen + 1 : count], trial[chosen : count - 1])
        count -= 1
    return count
