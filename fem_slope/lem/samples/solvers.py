"""Solvers that give the factor of safety of each soil in a batch, on all cores."""

import math
from dataclasses import replace

import numpy as np

from fem_slope.ground.properties import Properties, mean_properties
from fem_slope.lem.mechanism import Shape
from fem_slope.lem.samples.kernels import Outcomes, Seeds, on_fixed_surface, on_own_circles, on_own_polylines
from fem_slope.lem.search.circle_search import Minimum, distinct, rough_minima
from fem_slope.lem.search.faces import FaceSearch, outline
from fem_slope.lem.search.general_search import (
    MAX_VERTICES,
    distinct_polylines,
    general_minima,
    inclination,
    shaping,
    thinned,
    window,
)
from fem_slope.lem.search.seams import turned_bedding_seeds
from fem_slope.lem.search.slip_field import build_field
from fem_slope.support.arrays import Floats, Ints, Structs
from fem_slope.support.machine import cores, in_parts

FIELD_LINES = 22
POOL_VERTICES = 12
GENERAL_PILOTS = 12


def solve_fixed(shape: Shape, zones: Ints, batch: Properties) -> tuple[Floats, Ints]:
    """Fs and verdict of each sample on one surface, whose slices take their strengths from `zones`."""
    fs, verdicts = np.empty(batch.samples), np.empty(batch.samples, dtype=np.int64)

    def work(rows: slice) -> None:
        own = shape.using()
        on_fixed_surface(
            own.face.problem, batch.rows(rows), own.lay(), own.arc, zones, fs[rows], verdicts[rows]
        )

    in_parts(work, len(fs), min(cores(), len(fs) // 200))
    return fs, verdicts


class SampleSearch:
    """Finds each sample's own critical surface on one face.

    A full search for every sample would be a hundred times slower. So full searches are made for a few
    widely scattered pilot soils, and their minima form a pool from which every sample descends.
    """

    def __init__(self, at_mean: FaceSearch, grids: Structs, pilots: Properties, general: bool) -> None:
        self.face = face = replace(at_mean.face, problem=at_mean.face.problem._replace(grids=grids))
        grid = at_mean.useful_grid()
        minima: list[list[Minimum]] = [[] for _ in range(pilots.samples)]

        def work(rows: slice) -> None:
            for pilot in range(rows.start, rows.stop):
                minima[pilot] = rough_minima(face, grid, pilots.rows(pilot))

        in_parts(work, len(minima), min(cores(), len(minima) // 8))
        others = distinct([minimum for found in minima for minimum in found], 0.035)
        self.pool = np.array([trial for _, trial in at_mean.circles + others]).reshape(-1, 3)
        self.seeds = self._general_seeds(at_mean, pilots, minima) if general and len(self.pool) else None

    def _general_seeds(self, at_mean: FaceSearch, pilots: Properties, minima: list[list[Minimum]]) -> Seeds:
        soil, found = mean_properties(self.face.case), list(at_mean.polylines)
        # The pilots whose critical circles differ, weakest first, stand for the different ways to fail.
        leaders = distinct([circles[0] for circles in minima if circles])[:GENERAL_PILOTS]
        for pilot, circles in enumerate(minima):
            if circles and any(circles[0] is leader for leader in leaders):
                found += general_minima(self.face, pilots.rows(pilot), circles, thorough=False)[0][:2]
        rough = shaping(self.face).for_trials().problem
        trials = [trial for _, trial in distinct_polylines(found, 0.015)]
        trials += turned_bedding_seeds(at_mean.face, shaping(at_mean.face).for_trials().problem)
        trials = [thinned(trial, POOL_VERTICES) for trial in trials]
        polylines = np.zeros((len(trials), MAX_VERTICES, 3))
        for row, trial in zip(polylines, trials, strict=True):
            row[: len(trial)] = trial
        field = build_field(rough, soil, *window(rough, list(self.pool), 0.1), FIELD_LINES)
        ratio = inclination(at_mean.face.problem, soil, at_mean.circles)
        return Seeds(polylines, np.array([len(trial) for trial in trials], dtype=np.int64), field, ratio)

    def solve(self, batch: Properties) -> Outcomes:
        count = batch.samples
        found = Outcomes(
            fs=np.full(count, math.inf),
            verdicts=np.zeros(count, dtype=np.int64),
            circles=np.zeros((count, 3)),
            polylines=np.zeros((count, MAX_VERTICES if self.seeds else 0, 3)),
            vertices=np.zeros(count, dtype=np.int64),
        )

        def work(rows: slice) -> None:
            soils, part = batch.rows(rows), Outcomes._make(values[rows] for values in found)
            fine = self.face.using().problem
            on_own_circles(self.face.for_trials().problem, fine, soils, self.pool, part)
            if self.seeds is not None:
                seeds = self.seeds._replace(field=self.seeds.field.copy())
                on_own_polylines(shaping(self.face).for_trials().problem, fine, soils, seeds, part)

        if len(self.pool):
            in_parts(work, count, min(cores(), count // 8))
        return found

    def points(self, found: Outcomes, sample: int) -> Floats:
        """The critical surface of a sample, in the coordinates of the case."""
        if found.vertices[sample]:
            return self.face.frame.world(found.polylines[sample, : found.vertices[sample], :2])
        return outline(self.face, found.circles[sample])
