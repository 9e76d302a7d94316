"""The factor of safety of many sampled soils: on one surface, or each on a surface of its own.

No sample starts from the answer to another, so the way a batch is divided among threads changes nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from fem_slope.ground.properties import Properties, sample_of
from fem_slope.ground.weight import weighs_the_same
from fem_slope.lem import layout
from fem_slope.lem.layout import Arc, Problem
from fem_slope.lem.methods.solving import rank, solve_held
from fem_slope.lem.search.circles import assess_circle, polish_circle
from fem_slope.lem.search.polylines import assess_polyline, copy_rows, merit, refine_polyline, thin_out
from fem_slope.lem.search.slip_field import SlipField, settle, trace
from fem_slope.lem.slicer import slice_mass
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.compiled import LEAN, kernel

# A sample descends from this many unlike circles of the pool, if they are within this ratio of the best.
DESCENTS, WORTH_DESCENT = 3, 1.07
FIELD_VERTICES = 8
# Between these values of Fs a better surface could decide whether the sample fails, so it gets more effort.
CLOSE_CALL = (0.98, 1.05)


class Outcomes(NamedTuple):
    """One row a sample: Fs, a doubt about it, and the surface as a circle and as a polyline.

    The polyline is the critical one if its number of vertices is not zero.
    """

    fs: Floats
    verdicts: Ints
    circles: Floats
    polylines: Floats
    vertices: Ints


class Seeds(NamedTuple):
    """What each sample's general search starts from: polylines with their sizes, and a slip field."""

    polylines: Floats
    vertices: Ints
    field: SlipField
    ratio: float


@kernel(**LEAN)
def on_fixed_surface(
    problem: Problem, batch: Properties, nodes: int, arc: Arc, zones: Ints, fs: Floats, verdicts: Ints
) -> None:
    """Solve one surface, whose slices take their strengths from `zones`."""
    slices = problem.slices[: len(zones)]
    for sample in range(len(fs)):
        soil = sample_of(batch, sample)
        if sample == 0 or not weighs_the_same(soil, sample_of(batch, sample - 1)):
            slice_mass(problem, soil, nodes, arc)
            for index in range(len(zones)):
                slices[index].zone = zones[index]
        solution = solve_held(problem, slices, soil, arc)
        fs[sample], verdicts[sample] = solution.fs, solution.verdict


@kernel(**LEAN)
def _take_lowest(pool: Floats, values: Floats, trial: Floats) -> float:
    """Copy the lowest circle of the pool into `trial`, strike out those like it, and return its value."""
    lowest = 0
    for index in range(len(pool)):
        if values[index] < values[lowest]:
            lowest = index
    value, near = values[lowest], 0.12 * (pool[lowest, 1] - pool[lowest, 0])
    for axis in range(3):
        trial[axis] = pool[lowest, axis]
    for index in range(len(pool)):
        shift = max(abs(pool[index, 0] - trial[0]), abs(pool[index, 1] - trial[1]))
        if shift < near and abs(pool[index, 2] - trial[2]) < 0.2:
            values[index] = math.inf
    return value


@kernel
def on_own_circles(rough: Problem, fine: Problem, batch: Properties, pool: Floats, found: Outcomes) -> None:
    """Rank a pool of circles for each sample, and descend from the best.

    The first of the pool is the critical circle at mean strength, and no sample's Fs exceeds its own on
    that one. A sample is marked NOT_CONVERGED if a circle that may well fail could not be solved.
    """
    values, trial, edges = np.empty(len(pool)), np.empty(3), np.zeros((3, 3))
    edges[0, 0] = edges[1, 1] = edges[2, 2] = 0.04
    for sample in range(len(found.fs)):
        soil, verdict = sample_of(batch, sample), layout.ADMISSIBLE
        for index in range(len(pool)):
            solution = assess_circle(rough, soil, pool[index])
            if solution.verdict == layout.NOT_CONVERGED and solution.estimate <= 1.0:
                solution = assess_circle(fine, soil, pool[index])
                verdict = layout.NOT_CONVERGED if solution.verdict == layout.NOT_CONVERGED else verdict
            values[index] = rank(solution)
        solution = assess_circle(fine, soil, pool[0])
        best, first = rank(solution), math.inf
        copy_rows(pool[:1], found.circles[sample : sample + 1])
        for descent in range(3 * DESCENTS):
            close = CLOSE_CALL[0] < best < CLOSE_CALL[1]
            if descent >= DESCENTS and not close:
                break
            value = _take_lowest(pool, values, trial)
            first = min(first, value)
            if value == math.inf or value > (WORTH_DESCENT**2 if close else WORTH_DESCENT) * first:
                break
            value = polish_circle(rough, soil, trial, edges, 3e-4)
            fs = rank(assess_circle(fine, soil, trial))
            if fs > 1.02 * value or CLOSE_CALL[0] < fs < CLOSE_CALL[1]:
                fs = polish_circle(fine, soil, trial, edges, 3e-4)
            if fs < best:
                best = fs
                for axis in range(3):
                    found.circles[sample, axis] = trial[axis]
        if best == math.inf and solution.verdict != layout.UNBOUNDED:
            verdict = layout.NOT_CONVERGED
        found.fs[sample], found.verdicts[sample] = best, verdict


@kernel
def on_own_polylines(rough: Problem, fine: Problem, batch: Properties, seeds: Seeds, found: Outcomes) -> None:
    """Lower the outcomes by each sample's own slip field and the best of the pool, both refined."""
    trial = np.empty((len(seeds.field.points) + seeds.polylines.shape[1], 3))
    for sample in range(len(found.fs)):
        soil = sample_of(batch, sample)
        for source in range(2):
            count = 0
            if source == 0:
                guess = min(max(found.fs[sample], 0.01), 100.0)
                point, _ = settle(rough, soil, seeds.field, guess, seeds.ratio)
                if point >= 0:
                    count = thin_out(trial[: trace(seeds.field, point, trial)], FIELD_VERTICES)
            else:
                least, chosen = math.inf, 0
                for index in range(len(seeds.vertices)):
                    copy_rows(seeds.polylines[index], trial)
                    value = merit(rough, soil, trial[: seeds.vertices[index]])
                    if value < least:
                        least, chosen, count = value, index, seeds.vertices[index]
                if count:
                    copy_rows(seeds.polylines[chosen], trial)
            if count == 0:
                continue
            value = refine_polyline(rough, soil, trial[:count], 0.015, 1e-3, 4)
            if CLOSE_CALL[0] < value < CLOSE_CALL[1]:
                refine_polyline(rough, soil, trial[:count], 0.01, 3e-4, 12)
            fs = rank(assess_polyline(fine, soil, trial[:count]))
            if fs < found.fs[sample]:
                found.fs[sample], found.vertices[sample] = fs, count
                copy_rows(trial[:count], found.polylines[sample])
