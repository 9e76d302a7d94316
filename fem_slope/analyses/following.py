"""A quick factor of safety that can follow an edit: every circle, and only a few surfaces of other shapes."""

import math
from dataclasses import replace

import numpy as np

from fem_slope.case.key_use import refuse_keys
from fem_slope.case.model import Case
from fem_slope.ground.properties import mean_properties
from fem_slope.lem import layout
from fem_slope.lem.choices import GIVEN, METHODS, given_shape, require_suited, search_kind
from fem_slope.lem.search.circle_search import Minimum
from fem_slope.lem.search.faces import CIRCULAR, MARGIN, FaceSearch, Search, keeps_to_circles
from fem_slope.lem.search.general_search import SEED_VERTICES, refined, shaping, thinned
from fem_slope.lem.search.polylines import assess_polyline
from fem_slope.lem.search.seams import seam_seeds
from fem_slope.slip.surface import SlipSurface
from fem_slope.support.machine import on_all_cores

SEAMS = 3


def follow(case: Case, method: str, last: SlipSurface | None = None) -> tuple[float, SlipSurface | None]:
    """`last` is the critical surface before the edit. The full search may find a lower one."""
    refuse_keys(case, "lem")
    if (kind := search_kind(case, None)) == GIVEN:
        require_suited(case, method, kind)
        found = given_shape(case, method)[0].mechanism(mean_properties(case))
        return found.fs, found.surface
    search = Search.run(case, METHODS[method], CIRCULAR)
    if not keeps_to_circles(case, METHODS[method]):
        worst = min(search.faces, key=lambda each: each.circles[0].fs if each.circles else math.inf)
        faces = [
            _with_polyline(each, last)
            if each is worst or (last and last.slides_toward == each.face.slides_toward)
            else each
            for each in search.faces
        ]
        search = replace(search, faces=faces)
    return search.critical() or (math.nan, None)


def _with_polyline(search: FaceSearch, last: SlipSurface | None) -> FaceSearch:
    face, soil = search.face, mean_properties(search.face.case)
    rough, ground = shaping(face).for_trials().problem, face.problem.ground
    seeds = [trial for _, trial in seam_seeds(face, rough, soil)[:SEAMS]]
    if last is not None and last.circle is None and last.slides_toward == face.slides_toward:
        points = face.frame.line(last.points)
        seed = np.column_stack([points, np.interp(points[:, 0], ground["x"], ground["distance"])])
        seeds.append(thinned(seed, 2 * SEED_VERTICES))
    if not seeds:
        return search
    found = on_all_cores(lambda seed: refined(rough.with_own_scratch(), soil, seed, 4, 0.02, 8), seeds)
    trial = refined(
        rough, soil, min(found, key=lambda each: each.fs).trial, 2 * SEED_VERTICES, 0.01, 10
    ).trial
    solution = assess_polyline(face.problem, soil, trial)
    if solution.verdict != layout.ADMISSIBLE:
        return search
    return replace(search, polylines=[Minimum(solution.fs, trial)]).governing(MARGIN)
