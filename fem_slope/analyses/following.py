"""A quick factor of safety that can follow an edit: the grid of circles, and a few polylines."""

import math
from dataclasses import replace

import numpy as np

from fem_slope.case.key_use import refuse_keys
from fem_slope.case.model import Case
from fem_slope.ground.properties import mean_properties
from fem_slope.lem import layout
from fem_slope.lem.choices import GIVEN, METHODS, given_shape, require_suited, search_kind
from fem_slope.lem.face import Face
from fem_slope.lem.search.circle_search import Minimum, build_grid, descend, distinct, low_points, scan
from fem_slope.lem.search.faces import GOVERNING, MARGIN, FaceSearch, Search, keeps_to_circles
from fem_slope.lem.search.general_search import SEED_VERTICES, refined, shaping, thinned
from fem_slope.lem.search.polylines import assess_polyline
from fem_slope.lem.search.seams import seam_seeds
from fem_slope.slip.ends import faces
from fem_slope.slip.surface import SlipSurface
from fem_slope.support.arrays import Floats
from fem_slope.support.machine import on_all_cores

DESCENTS, SEAMS = 8, 3


def follow(case: Case, method: str, last: SlipSurface | None = None) -> tuple[float, SlipSurface | None]:
    """`last` is the critical surface before the edit. The full search may find a lower one."""
    refuse_keys(case, "lem")
    if (kind := search_kind(case, None)) == GIVEN:
        require_suited(case, method, kind)
        given = given_shape(case, method)[0].mechanism(mean_properties(case))
        return given.fs, given.surface
    found = [_circles(Face.of(case, way, METHODS[method])) for way in faces(case)]
    if not keeps_to_circles(case, METHODS[method]):
        worst = min(found, key=lambda each: each.circles[0].fs if each.circles else math.inf)
        ways = worst.face.slides_toward, last and last.slides_toward
        found = [_with_polyline(each, last) if each.face.slides_toward in ways else each for each in found]
    return Search([each.with_rootless_circles() for each in found], GOVERNING).critical() or (math.nan, None)


def _circles(face: Face) -> FaceSearch:
    """The whole grid, but fewer descents from it, and less patience with the lowest."""
    soil, grid, rough = mean_properties(face.case), build_grid(face.problem), face.for_trials().problem
    fs, verdicts = scan(rough, soil, grid.trials)
    seeds = distinct([Minimum(fs[at], grid.trials[at]) for at in low_points(grid, fs, verdicts)[:100]])
    lowest = distinct([descend(rough, soil, trial, 1e-4) for _, trial in seeds[:DESCENTS]])[:2]
    circles = distinct([descend(face.problem, soil, trial, 1e-4) for _, trial in lowest])
    return FaceSearch(face, grid, fs, verdicts, circles, [])


def _with_polyline(search: FaceSearch, last: SlipSurface | None) -> FaceSearch:
    face, soil = search.face, mean_properties(search.face.case)
    rough, ground = shaping(face).for_trials().problem, face.problem.ground
    seeds = [trial for _, trial in seam_seeds(face, rough, soil)[:SEAMS]]
    if last is not None and last.circle is None and last.slides_toward == face.slides_toward:
        points = face.frame.line(last.points)
        seed = np.column_stack([points, np.interp(points[:, 0], ground["x"], ground["distance"])])
        seeds.append(thinned(seed, 2 * SEED_VERTICES))

    def improved(trials: list[Floats], vertices: int, sweeps: int) -> list[Floats]:
        """The best first."""
        found = on_all_cores(
            lambda e: refined(rough.with_own_scratch(), soil, e, vertices, 0.02, sweeps), trials
        )
        return [each.trial for each in sorted(found, key=lambda each: each.fs)]

    trials = improved(improved(seeds, 4, 6)[:2], 2 * SEED_VERTICES, 10)
    solved = [(assess_polyline(face.problem, soil, trial), trial) for trial in trials]
    minima = [Minimum(found.fs, trial) for found, trial in solved if found.verdict == layout.ADMISSIBLE]
    return replace(search, polylines=sorted(minima, key=lambda each: each.fs)).governing(MARGIN)
