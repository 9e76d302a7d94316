"""Seeds for the general search that run along each floor: the base, undersides, and bedding.

A seam may be far thinner than any grid, so its own line is tried, with a leg up to the ground at each end.
"""

import math
from dataclasses import replace

import numpy as np
import shapely

from fem_slope.ground.bedrock import sliding_section
from fem_slope.ground.properties import Properties, mean_properties
from fem_slope.lem.face import Face
from fem_slope.lem.layout import Problem
from fem_slope.lem.search.circle_search import Minimum, ground_stations
from fem_slope.lem.search.polylines import copy_rows, merit
from fem_slope.slip.floors import bedding_planes, floors_of
from fem_slope.support.arrays import Floats
from fem_slope.support.compiled import LEAN, kernel

STATIONS, MAX_CORNERS = 16, 18
BEDDING_REACH, MOST_ANGLES = 4.0, 60  # deviations
# Slopes of the legs: about those of passive and active wedges in clay and in sand.
TOE_SLOPES, HEAD_SLOPES = -np.tan(np.radians([5.0, 30.0])), np.tan(np.radians([42.0, 62.0]))


def seam_seeds(face: Face, problem: Problem, soil: Properties) -> list[Minimum]:
    """The best wedge on each floor, by its merit, lowest first."""
    ground = np.column_stack([problem.ground[column] for column in ("x", "y", "distance")])
    stations = np.interp(ground_stations(problem), ground[:, 2], ground[:, 0])
    seeds, snap = [], problem.settings.snap
    base, undersides = floors_of(sliding_section(face.case))
    lines = base + undersides + bedding_planes(face.case)
    for floor in sorted((face.frame.line(line) for line in lines), key=np.ndarray.tolist):
        for run in np.split(floor, np.flatnonzero(np.diff(floor[:, 0]) <= snap) + 1):
            if len(run) < 2:
                continue
            run = _simplified(run, snap)
            inside = stations[(stations > run[0, 0]) & (stations < run[-1, 0])]
            x = np.union1d(np.linspace(run[0, 0], run[-1, 0], 5), inside[:: len(inside) // STATIONS + 1])
            points = np.column_stack([x, np.interp(x, *run.T)])
            toes, heads = (
                _legs(ground, points, -1, TOE_SLOPES, snap),
                _legs(ground, points, 1, HEAD_SLOPES, snap),
            )
            trial, best = np.zeros((2, len(run) + 4, 3))
            value, count = _best_wedge(problem, soil, run, toes, heads, trial, best)
            seeds += [Minimum(value, best[:count].copy())] * (count > 0)
    return sorted(seeds, key=lambda seed: seed.fs)


def turned_bedding_seeds(face: Face, problem: Problem) -> list[Floats]:
    """The best wedge at each angle that a random bedding may take. No other is near enough to start from."""
    seeds = []
    for name, material in face.case.materials.items():
        if material.anisotropy is None or "anisotropy.angle" not in material.varying:
            continue
        mean, deviation = material.given("anisotropy.angle").moments
        reach = min(BEDDING_REACH * deviation, 90)
        count = min(math.ceil(2 * reach / max(material.anisotropy.within, 1)) + 1, MOST_ANGLES)
        for angle in np.linspace(mean - reach, mean + reach, count).tolist():
            turned = face.case.updated({f"materials.{name}.anisotropy.angle": {"mean": angle, "std": 1}})
            found = seam_seeds(replace(face, case=turned), problem, mean_properties(turned))
            seeds += [trial for _, trial in found[:1]]
    return seeds


def _simplified(floor: Floats, tolerance: float) -> Floats:
    line, tolerance = shapely.LineString(floor), 0.1 * tolerance
    while len(points := shapely.get_coordinates(line.simplify(tolerance))) > MAX_CORNERS:
        tolerance *= 2
    return points


def _legs(ground: Floats, points: Floats, way: int, slopes: Floats, snap: float) -> Floats:
    """Legs from points of a floor up to the ground, toward the left (`way` = -1) or the right.

    Each row is the point, the distance along the ground to the leg's end, and 0 if the point is that end.
    """
    path = shapely.LineString(ground[:, :2])
    crops_out = shapely.distance(path, shapely.points(points)) <= 2 * snap
    outcrops = shapely.line_locate_point(path, shapely.points(points[crops_out]))
    rows = [np.column_stack([points[crops_out], outcrops, np.zeros(len(outcrops))])]
    x, y = points[~crops_out].T[:, :, None]
    for slope in slopes:
        cover = ground[:, 1] - (y + slope * (ground[:, 0] - x))
        with np.errstate(divide="ignore", invalid="ignore"):
            share = cover[:, :-1] / (cover[:, :-1] - cover[:, 1:])
            reach = way * (ground[:-1, 0] + share * np.diff(ground[:, 0]) - x)
        reach = np.where((share >= 0) & (share <= 1) & (reach > 0), reach, np.inf)
        point, segment = np.arange(len(reach)), reach.argmin(axis=1)
        out = np.isfinite(reach[point, segment])
        point, segment = point[out], segment[out]
        distance = ground[segment, 2] + share[point, segment] * np.diff(ground[:, 2])[segment]
        rows.append(np.column_stack([x[point], y[point], distance, np.ones(len(point))]))
    return np.vstack(rows)


@kernel(**LEAN)
def _best_wedge(
    problem: Problem,
    soil: Properties,
    floor: Floats,
    toes: Floats,
    heads: Floats,
    trial: Floats,
    best: Floats,
) -> tuple[float, int]:
    """Join every toe to every head along the floor. Leaves the best in `best`; returns its merit and size."""
    least, size, snap = math.inf, 0, problem.settings.snap
    for toe in toes:
        for head in heads:
            if head[0] - toe[0] <= 2 * snap:
                continue
            trial[0, 2], count = toe[2], 1
            if toe[3]:
                trial[1, 0], trial[1, 1], count = toe[0], toe[1], 2
            for corner in floor:
                if toe[0] + 2 * snap < corner[0] < head[0] - 2 * snap:
                    trial[count, 0], trial[count, 1] = corner[0], corner[1]
                    count += 1
            if head[3]:
                trial[count, 0], trial[count, 1] = head[0], head[1]
                count += 1
            trial[count, 2] = head[2]
            value = merit(problem, soil, trial[: count + 1])
            if value < least:
                least, size = value, count + 1
                copy_rows(trial[:size], best)
    return least, size
