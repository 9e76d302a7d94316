"""Trial circles, and the descent from one to the nearest local minimum.

A trial is three numbers: the distances along the ground to its toe and its head, and a bulge that runs
from 0 (the straight chord) to 1 (vertical at the higher end). Any such circle runs from ground to
ground, a vertical face included.
"""

import math

import numpy as np

from fem_slope.ground.properties import Properties
from fem_slope.lem import layout
from fem_slope.lem.layout import Arc, Problem, Settings, Solution
from fem_slope.lem.methods.solving import assess, rank
from fem_slope.support.arrays import Floats, Ints, Structs
from fem_slope.support.compiled import LEAN, kernel

LEAST_BULGE = 1e-3


@kernel(**LEAN)
def ground_point(ground: Structs, distance: float) -> tuple[float, float]:
    low, high = 0, len(ground) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if ground[middle].distance <= distance:
            low = middle
        else:
            high = middle
    start, end = ground[low], ground[high]
    share = min(max((distance - start.distance) / (end.distance - start.distance), 0.0), 1.0)
    return start.x + share * (end.x - start.x), start.y + share * (end.y - start.y)


@kernel(forceinline=True, **LEAN)
def held_to(stretch: tuple[float, float], distance: float) -> float:
    return min(max(distance, stretch[0]), stretch[1])


@kernel(shared=True, **LEAN)
def arc_of(ground: Structs, settings: Settings, trial: Floats) -> tuple[Arc, float, float]:
    """The circle of a trial and the x of its ends; the radius is NaN if there is no such circle."""
    toe_x, toe_y = ground_point(ground, held_to(settings.exit, trial[0]))
    head_x, head_y = ground_point(ground, held_to(settings.entry, trial[1]))
    run, rise = head_x - toe_x, head_y - toe_y
    if run <= 1e-6 * ground[-1].distance:
        return Arc(0.0, 0.0, math.nan), toe_x, head_x
    half_angle = min(max(trial[2], LEAST_BULGE), 1.0) * math.atan2(run, abs(rise))
    offset = 0.5 / math.tan(half_angle)
    radius = math.sqrt((run * run + rise * rise) * (0.25 + offset * offset))
    return Arc(toe_x + 0.5 * run - offset * rise, toe_y + 0.5 * rise + offset * run, radius), toe_x, head_x


@kernel(shared=True, **LEAN)
def lay_arc(nodes: Floats, chords: int, arc: Arc, toe_x: float, head_x: float) -> int:
    """Put nodes at equal angles along an arc, and return their number."""
    first = math.asin(max((toe_x - arc.x) / arc.radius, -1.0))
    step = (math.asin(min((head_x - arc.x) / arc.radius, 1.0)) - first) / chords
    across, down = toe_x - arc.x, arc.radius * math.cos(first)
    cos, sin = math.cos(step), math.sin(step)
    for node in range(chords + 1):
        nodes[node, 0], nodes[node, 1] = arc.x + across, arc.y - down
        across, down = across * cos + down * sin, down * cos - across * sin
    nodes[0, 0], nodes[chords, 0] = toe_x, head_x
    return chords + 1


@kernel(shared=True, **LEAN)
def assess_circle(problem: Problem, soil: Properties, trial: Floats) -> Solution:
    arc, toe_x, head_x = arc_of(problem.ground, problem.settings, trial)
    if math.isnan(arc.radius):
        return Solution(math.nan, layout.OUTSIDE, 0.0, 0, math.nan)
    return assess(problem, soil, lay_arc(problem.nodes, problem.settings.slices, arc, toe_x, head_x), arc)


@kernel(**LEAN)
def assess_circles(problem: Problem, soil: Properties, trials: Floats, fs: Floats, verdicts: Ints) -> None:
    for index in range(len(trials)):
        found = assess_circle(problem, soil, trials[index])
        fs[index] = found.estimate if found.verdict == layout.NOT_CONVERGED else found.fs
        verdicts[index] = found.verdict


@kernel(**LEAN)
def _reflect(simplex: Floats, worst: int, factor: float, row: int) -> None:
    for axis in range(3):
        total = simplex[0, axis] + simplex[1, axis] + simplex[2, axis] + simplex[3, axis]
        centre = (total - simplex[worst, axis]) / 3.0
        simplex[row, axis] = centre + factor * (centre - simplex[worst, axis])


@kernel(**LEAN)
def _order(simplex: Floats) -> None:
    for row in range(1, 4):
        for upper in range(row, 0, -1):
            if simplex[upper, 3] < simplex[upper - 1, 3]:
                for axis in range(4):
                    held = simplex[upper, axis]
                    simplex[upper, axis] = simplex[upper - 1, axis]
                    simplex[upper - 1, axis] = held


@kernel
def polish_circle(
    problem: Problem, soil: Properties, trial: Floats, edges: Floats, tolerance: float
) -> float:
    """Move `trial` downhill by Nelder and Mead's simplex, and return its Fs.

    The rows of `edges` span the first simplex, as shares of the trial's own length and bulge.
    """
    simplex = np.empty((6, 4))  # four corners and two spare rows: a trial, then its Fs
    for row in range(4):
        for axis in range(3):
            size = trial[1] - trial[0] if axis < 2 else -min(trial[2], 1.0)
            simplex[row, axis] = trial[axis] + (edges[row - 1, axis] * size if row else 0.0)
        simplex[row, 3] = rank(assess_circle(problem, soil, simplex[row]))
    for _ in range(200):
        _order(simplex)
        best, worst = simplex[0, 3], 3
        if best == math.inf or simplex[worst, 3] - best <= tolerance * best:
            break
        chosen, spare = 4, 5
        _reflect(simplex, worst, 1.0, chosen)
        simplex[chosen, 3] = reflected = rank(assess_circle(problem, soil, simplex[chosen]))
        if not best <= reflected < simplex[2, 3]:
            factor = 2.0 if reflected < best else 0.5 if reflected < simplex[worst, 3] else -0.5
            _reflect(simplex, worst, factor, spare)
            simplex[spare, 3] = rank(assess_circle(problem, soil, simplex[spare]))
            chosen = spare if simplex[spare, 3] < reflected else chosen
        if simplex[chosen, 3] < simplex[worst, 3]:
            for axis in range(4):
                simplex[worst, axis] = simplex[chosen, axis]
            continue
        for row in range(1, 4):
            for axis in range(3):
                simplex[row, axis] = 0.5 * (simplex[row, axis] + simplex[0, axis])
            simplex[row, 3] = rank(assess_circle(problem, soil, simplex[row]))
    _order(simplex)
    trial[0] = max(held_to(problem.settings.exit, simplex[0, 0]), 0.0)
    trial[1] = min(held_to(problem.settings.entry, simplex[0, 1]), problem.ground[-1].distance)
    trial[2] = min(max(simplex[0, 2], LEAST_BULGE), 1.0)
    return simplex[0, 3]
