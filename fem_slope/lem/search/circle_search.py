"""The global search for critical circles: a grid that needs no guess, then descent from its low points."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely

from fem_slope.ground.properties import Properties
from fem_slope.lem import layout
from fem_slope.lem.face import Face
from fem_slope.lem.layout import Problem
from fem_slope.lem.search.circles import assess_circles, polish_circle
from fem_slope.lem.search.past_members import from_heads, gaps, tips
from fem_slope.slip.features import LARGE, steep_stretches
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.machine import cores, in_parts

STATIONS, STATIONS_IN_A_RANGE = 44, 9
BULGES = np.array([0.04, 0.12, 0.24, 0.38, 0.52, 0.68, 0.84, 0.98])
MAX_CORNERS, MAX_SHORT_STRETCHES, MAX_FLOORS = 24, 6, 12
# Around a small feature: the ends, in lengths of it from its foot, and the bulges.
LOCAL_TOES, LOCAL_HEADS, LOCAL_BULGES = (-1.2, -0.4, 0.0, 0.15), (0.85, 1.05, 1.3, 1.9), (0.1, 0.3, 0.6, 0.95)
DESCENTS, FINISHED = 30, 8
# Each head has a minimum much like the next one's, so fewer are followed, finished, and given patience.
AMONG_MEMBERS = (14, 4, 1)
# Two circles are one minimum if their ends and depths agree to this share of their length.
SAME = 0.08


class CircleGrid(NamedTuple):
    """Trial circles, and for each its station at the toe, its station at the head, and its family.

    The trials around a small feature lie off the stations: their places are all -1 less its number.
    """

    trials: Floats
    places: Ints
    shape: tuple[int, int, int]


class Minimum(NamedTuple):
    fs: float
    trial: Floats


def build_grid(problem: Problem) -> CircleGrid:
    """Circles through every pair of stations: at set bulges, and just touching the floor of each layer."""
    stations = ground_stations(problem)
    ground = problem.ground
    points = np.column_stack([np.interp(stations, ground["distance"], ground[axis]) for axis in "xy"])
    toe, head = np.triu_indices(len(stations), 1)
    apart = points[head, 0] - points[toe, 0] > problem.settings.snap
    apart &= within(problem.settings.exit, stations[toe]) & within(problem.settings.entry, stations[head])
    toe, head = toe[apart], head[apart]
    families = [np.full(len(toe), bulge) for bulge in BULGES]
    families += [_touching_bulge(points[toe], points[head], floor) for floor in _floors(problem)]
    if len(problem.members):
        families.append(_enclosing_bulge(points[toe], points[head], tips(problem)))
    family, pair = np.nonzero(np.isfinite(families))
    trials = np.column_stack([stations[toe[pair]], stations[head[pair]], np.array(families)[family, pair]])
    places = np.column_stack([toe[pair], head[pair], family])
    local = _around_features(problem)
    local = np.vstack([local, from_heads(problem, BULGES)]) if len(problem.members) else local
    feature = np.repeat(-1 - np.arange(len(local)), local.shape[1])
    return CircleGrid(
        np.vstack([trials, local.reshape(-1, 3)]),
        np.vstack([places, np.tile(feature[:, None], 3)]),
        (len(stations), len(stations), len(families)),
    )


def within(stretch: tuple[float, float], distance: Floats) -> np.ndarray:
    return (distance >= stretch[0] - 1e-6) & (distance <= stretch[1] + 1e-6)


def _around_features(problem: Problem) -> Floats:
    """(features, trials, 3): circles of the size of each steep stretch, short load and narrow outcrop, and of
    the gaps between members."""
    ground = problem.ground
    length = ground["distance"][-1]
    steep = steep_stretches(np.column_stack([ground["x"], ground["y"]]), problem.settings.min_depth)
    edges = np.interp(_changes(problem), ground["x"], ground["distance"])
    spans = np.column_stack([edges[:-1], edges[1:]])
    spans = spans[np.argsort(np.diff(edges), kind="stable")[:MAX_SHORT_STRETCHES]]
    spans = np.vstack([steep, spans[np.diff(spans)[:, 0] < LARGE * length]])
    spans = np.vstack([spans, gaps(problem)]) if len(problem.members) else spans
    toe, head, bulge = (values.ravel() for values in np.meshgrid(LOCAL_TOES, LOCAL_HEADS, LOCAL_BULGES))
    ends = np.clip(spans[:, :1] + np.diff(spans) * np.array([toe, head])[:, None], 0, length)
    ends = [np.clip(ends[0], *problem.settings.exit), np.clip(ends[1], *problem.settings.entry)]
    return np.stack([*ends, np.broadcast_to(bulge, ends[0].shape)], axis=-1)


def _changes(problem: Problem) -> Floats:
    """The x at which the load on the ground, or its material, changes."""
    strips = problem.strips
    load_at_right = strips["load"] + strips["load_slope"] * (strips["right"] - strips["left"])
    loaded = np.abs(strips["load"][1:] - load_at_right[:-1]) > 1e-6
    crops_out = np.diff(problem.layers["material"][strips["first"]]) != 0
    return np.union1d(strips["left"][1:][loaded | crops_out], problem.line_loads["x"])


def _corners(problem: Problem) -> Floats:
    """Distances along the ground to where something changes: its slope, its material, or its load."""
    ground = problem.ground
    points = np.column_stack([ground["x"], ground["y"], ground["distance"]])
    tolerance = problem.settings.snap
    while len(points) > MAX_CORNERS:
        line = shapely.LineString(points).simplify(tolerance, preserve_topology=False)
        points, tolerance = shapely.get_coordinates(line, include_z=True), 1.5 * tolerance
    changes = _changes(problem)
    changes = changes[:: max(1, math.ceil(len(changes) / MAX_CORNERS))]
    return np.union1d(points[:, 2], np.interp(changes, ground["x"], ground["distance"]))


def ground_stations(problem: Problem) -> Floats:
    """Places for the ends of circles: close on slopes and near corners, wider with distance from them."""
    ground, corners = problem.ground, _corners(problem)
    length, gaps = corners[-1], np.diff(corners)
    features = corners[1:-1]
    rise = np.abs(np.diff(np.interp(corners, ground["distance"], ground["y"])))
    # A corner's scale is the shorter of the stretches beside it, so that a small bench is seen too.
    scales = np.maximum(np.minimum(gaps[:-1], gaps[1:]), 2e-3 * length)
    along = np.linspace(0, length, 4001)
    spacing = (scales + 2 * np.abs(along[:, None] - features)).min(axis=1, initial=length)
    stretch = np.clip(np.searchsorted(corners, along) - 1, 0, len(gaps) - 1)
    spacing = np.where(rise[stretch] > 0.05 * gaps[stretch], np.minimum(spacing, gaps[stretch]), spacing)
    count = np.cumsum(1 / np.maximum(spacing, 2e-3 * length))
    count = (count - count[0]) * (STATIONS + len(corners)) / (count[-1] - count[0])
    marks = np.interp(corners, along, count)
    between = [
        np.interp(np.linspace(low, high, max(2, round(high - low)) + 1)[1:-1], count, along)
        for low, high in zip(marks[:-1], marks[1:], strict=True)
    ]
    # A stretch too short for its share of stations, as where a seam crops out, can still fail alone.
    short = np.flatnonzero(np.diff(marks) < 2.5)
    short = short[np.argsort(gaps[short], kind="stable")[:MAX_SHORT_STRETCHES]]
    around = corners[short, None] + gaps[short, None] * [-0.3, 0.2, 0.8, 1.3]
    held = [ends for ends in (problem.settings.exit, problem.settings.entry) if math.isfinite(ends[0])]
    between += [np.linspace(*ends, STATIONS_IN_A_RANGE) for ends in held]
    return np.unique(np.concatenate([corners, *between, np.clip(around, 0, length).ravel()]))


def _floors(problem: Problem) -> list[Floats]:
    """Points along the underside of each material; the base is one of them."""
    strips, layers = problem.strips, problem.layers
    x = np.union1d(np.linspace(0, strips["right"][-1], 161)[:-1], strips["left"][:: len(strips) // 80 + 1])
    floors: dict[tuple[int, int], list[tuple[float, float]]] = {}
    edges, rows = strips[["left", "first", "stop"]].tolist(), layers[["bottom", "slope", "material"]].tolist()
    for at, index in zip(x.tolist(), np.searchsorted(strips["left"], x, side="right") - 1, strict=True):
        left, first, stop = edges[index]
        above: list[int] = []
        for bottom, slope, material in rows[first:stop]:
            floors.setdefault((material, above.count(material)), []).append(
                (at, bottom + slope * (at - left))
            )
            above.append(material)
    rock = set(layers["material"][layers["impenetrable"] > 0].tolist())
    of_soil = [np.array(floor) for (material, _), floor in floors.items() if material not in rock]
    return sorted(of_soil, key=len, reverse=True)[:MAX_FLOORS]


def _touching_bulge(toe: Floats, head: Floats, floor: Floats) -> Floats:
    """For each pair of ends, the least bulge that reaches a point of `floor`; NaN if none does."""
    parts = np.array_split(np.arange(len(toe)), len(toe) // 64 + 1)  # each small enough to stay in the cache
    turn = np.concatenate([_turns(toe[part], head[part], floor).min(axis=1) for part in parts])
    return _as_bulge(toe, head, turn, 0.999)


def _enclosing_bulge(toe: Floats, head: Floats, points: Floats) -> Floats:
    """The least bulge that passes beneath all the points that any can."""
    turns = _turns(toe, head, points)
    steepest = (head[:, :1] - toe[:, :1]) / np.maximum(np.abs(head[:, 1:] - toe[:, 1:]), 1e-9)
    return _as_bulge(toe, head, np.where(turns < steepest, turns, 0).max(axis=1), 1.001)


def _turns(toe: Floats, head: Floats, floor: Floats) -> Floats:
    """(pairs, points): the tangent of half the angle of the arc through each point."""
    (toe_x, toe_y), (head_x, head_y) = toe.T[:, :, None], head.T[:, :, None]
    back, down = floor[:, 0] - toe_x, floor[:, 1] - toe_y
    on, up = head_x - floor[:, 0], head_y - floor[:, 1]
    # The turn between the two chords at a point of an arc is half the angle of the arc.
    cross, dot = back * up - down * on, back * on + down * up
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where((back > 0) & (on > 0) & (cross > 0) & (dot > 0), cross / dot, np.inf)


def _as_bulge(toe: Floats, head: Floats, turn: Floats, factor: float) -> Floats:
    run, rise = (head - toe).T
    bulge = factor * np.arctan(turn) / np.arctan2(run, np.abs(rise))
    return np.where(np.isfinite(turn) & (bulge > 0.01) & (bulge <= 1), bulge, np.nan)


def scan(problem: Problem, soil: Properties, trials: Floats) -> tuple[Floats, Ints]:
    """The Fs of each trial (Bishop's, where the method did not converge), and the verdict on it."""
    fs, verdicts = np.empty(len(trials)), np.empty(len(trials), dtype=np.int64)

    def work(rows: slice) -> None:
        assess_circles(problem.with_own_scratch(), soil, trials[rows], fs[rows], verdicts[rows])

    in_parts(work, len(trials), min(cores(), len(trials) // 2000))
    return fs, verdicts


def low_points(grid: CircleGrid, fs: Floats, verdicts: Ints) -> Ints:
    """The trials that none of their neighbours on the grid, or around a feature, undercuts; lowest first."""
    value = np.where(verdicts == layout.ADMISSIBLE, fs, np.inf)
    box = np.full(np.add(grid.shape, (2, 2, 0)), np.inf)
    on_grid = np.flatnonzero(grid.places[:, 0] >= 0)
    toe, head, family = grid.places[on_grid].T
    box[toe + 1, head + 1, family] = value[on_grid]
    least = np.minimum(np.minimum(box[:-2], box[1:-1]), box[2:])
    least = np.minimum(np.minimum(least[:, :-2], least[:, 1:-1]), least[:, 2:])
    even = np.pad(least[..., : len(BULGES)], ((0, 0), (0, 0), (1, 1)), mode="edge")
    least[..., : len(BULGES)] = np.minimum(np.minimum(even[..., :-2], even[..., 1:-1]), even[..., 2:])
    local = np.flatnonzero(grid.places[:, 0] < 0)
    local = local[np.argsort(value[local], kind="stable")]
    lowest = local[np.unique(grid.places[local, 0], return_index=True)[1]]
    found = np.append(on_grid[value[on_grid] <= least[toe, head, family]], lowest)
    found = found[np.isfinite(value[found])]
    return found[np.argsort(value[found], kind="stable")]


def distinct(minima: list[Minimum], same: float = SAME) -> list[Minimum]:
    """The lowest of each group of similar circles, lowest first."""
    ranked = sorted((minimum for minimum in minima if minimum.fs < math.inf), key=lambda minimum: minimum.fs)
    trials = np.reshape([minimum.trial for minimum in ranked], (-1, 3))
    kept, left = [], np.ones(len(ranked), dtype=bool)
    for index, (toe, head, _) in enumerate(trials.tolist()):
        if left[index]:
            kept.append(ranked[index])
            left &= (np.abs(trials - trials[index]) > same * np.array([head - toe, head - toe, 2.5])).any(
                axis=1
            )
    return kept


def descend(
    problem: Problem, soil: Properties, trial: Floats, tolerance: float, patience: int = 1
) -> Minimum:
    """Restart the simplex until `patience` restarts gain nothing: it stalls on the creases of layers."""
    trial, fs, stalls = trial.copy(), math.inf, 0
    for edges in _simplices():
        before, fs = fs, polish_circle(problem, soil, trial, edges, tolerance)
        stalls = 0 if fs < before * (1 - 10 * tolerance) else stalls + 1
        if stalls == patience:
            break
    return Minimum(fs, trial)


@cache
def _simplices() -> list[Floats]:
    """Edges of several sizes and orientations, the same in every run."""
    turns = np.linalg.qr(np.random.default_rng(0).standard_normal((39, 3, 3)))[0]
    reaches = np.resize([-0.04, 0.01, -0.003, 0.1, -0.02, 0.005], len(turns))
    return [0.05 * np.eye(3), *(reaches[:, None, None] * turns)]


def local_minima(face: Face, soil: Properties, seeds: list[Minimum]) -> list[Minimum]:
    """Descend from the most promising seeds, roughly at first, and return the distinct minima."""
    rough = face.for_trials().problem
    descents, finished, patient = AMONG_MEMBERS if len(rough.members) else (DESCENTS, FINISHED, FINISHED)
    found = distinct([descend(rough, soil, seed.trial, 1e-4) for seed in distinct(seeds[:300])[:descents]])
    return distinct(
        [
            descend(face.problem, soil, trial, 2e-6, 8 if fs < 1.03 * found[0].fs and rank < patient else 1)
            for rank, (fs, trial) in enumerate(found[:finished])
        ]
    )


def rough_minima(face: Face, grid: CircleGrid, soil: Properties) -> list[Minimum]:
    """The few lowest minima of a grid for one soil among many, on coarse slices."""
    rough = face.for_trials().problem
    fs, verdicts = scan(rough, soil, grid.trials)
    seeds = distinct([Minimum(fs[at], grid.trials[at]) for at in low_points(grid, fs, verdicts)[:40]])
    return distinct([descend(rough, soil, trial, 3e-4) for fs, trial in seeds[:4] if fs <= 1.3 * seeds[0].fs])
