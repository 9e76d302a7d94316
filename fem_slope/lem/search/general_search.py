"""The search for critical surfaces of any shape: seeds from circles, seams and the slip field, refined."""

import math
from itertools import chain

import numpy as np

from fem_slope.ground.properties import Properties
from fem_slope.lem import layout
from fem_slope.lem.face import Face
from fem_slope.lem.layout import Problem
from fem_slope.lem.search.bowls import is_notch
from fem_slope.lem.search.circle_search import Minimum
from fem_slope.lem.search.circles import arc_of, assess_circle, lay_arc
from fem_slope.lem.search.polylines import UNSOLVED, assess_polyline, merit, refine_polyline, thin_out
from fem_slope.lem.search.seams import seam_seeds
from fem_slope.lem.search.slip_field import SlipField, build_field, exit_strength, settle, trace
from fem_slope.support.arrays import Floats
from fem_slope.support.machine import on_all_cores

LINES = 36
SEED_VERTICES, MAX_VERTICES = 7, 26
EXITS, SEAMS = 3, 4
# The share of Fs that a round must gain to earn another. Among members Fs jumps by more than the first.
GAIN, ROUGH_GAIN = 3e-4, 5e-3
# Two surfaces are one minimum if they lie within this share of their length of each other.
SAME = 0.04


def inclination(problem: Problem, soil: Properties, circles: list[Minimum]) -> float:
    """The interslice ratio for the slip field: Spencer's, on the critical circle."""
    if not circles or problem.settings.method == layout.JANBU:
        return 0.0
    spencer = problem._replace(settings=problem.settings._replace(method=layout.SPENCER))
    ratio = assess_circle(spencer, soil, circles[0].trial).ratio
    return min(max(ratio, 0.0), 1.0) if math.isfinite(ratio) else 0.0


def window(problem: Problem, trials: list[Floats], margin: float) -> tuple[float, float]:
    """The x range of some trial circles, widened each way by a share of itself."""
    ends = np.interp([trial[:2] for trial in trials], problem.ground["distance"], problem.ground["x"])
    return ends.min() - margin * np.ptp(ends), ends.max() + margin * np.ptp(ends)


def field_surfaces(
    problem: Problem, soil: Properties, field: SlipField, fs: float, ratio: float
) -> list[Floats]:
    """The surfaces of the exits that are more critical than their neighbours, most critical first."""
    _, mobilised = settle(problem, soil, field, fs, ratio)
    exits = np.flatnonzero(np.isfinite(field.points[:, 2]))
    exits = exits[np.argsort(field.points[exits, 2])]
    strength = np.array([exit_strength(field, point, mobilised) for point in exits.tolist()])
    padded = np.pad(strength, 1)
    peaks = np.flatnonzero((strength > padded[:-2]) & (strength >= padded[2:]))
    surfaces: list[Floats] = []
    for point in exits[peaks[np.argsort(-strength[peaks], kind="stable")][:EXITS]].tolist():
        trial = np.zeros((len(field.points), 3))
        surfaces.append(trial[: trace(field, point, trial)].copy())
    return surfaces


def as_polyline(problem: Problem, circle: Floats, legs: int) -> Floats:
    trial = np.zeros((legs + 1, 3))
    lay_arc(trial, legs, *arc_of(problem.ground, problem.settings, circle))
    trial[[0, -1], 2] = circle[:2]
    return trial


def thinned(trial: Floats, vertices: int) -> Floats:
    trial = trial.copy()
    return trial[: thin_out(trial, vertices)].copy()


def _divided(trial: Floats, vertices: int) -> Floats:
    """Halve the longest legs until there are `vertices`."""
    while len(trial) < vertices:
        leg = int(np.argmax(np.hypot(*np.diff(trial[:, :2], axis=0).T)))
        trial = np.insert(trial, leg + 1, trial[leg : leg + 2].mean(axis=0), axis=0)
    return trial


def _convex(trial: Floats) -> Floats:
    """The lower hull of a trial."""
    kept = [0]
    for vertex in range(1, len(trial)):
        while len(kept) > 1:
            (run, rise), (next_run, next_rise) = np.diff(trial[[*kept[-2:], vertex], :2], axis=0)
            if run * next_rise > rise * next_run:
                break
            kept.pop()
        kept.append(vertex)
    return trial[kept]


def distinct_polylines(minima: list[Minimum], same: float = SAME) -> list[Minimum]:
    """The lowest of each group of similar surfaces, lowest first."""

    def apart(first: Floats, second: Floats) -> bool:
        x = np.union1d(first[:, 0], second[:, 0])
        gap = np.abs(np.interp(x, *first.T[:2]) - np.interp(x, *second.T[:2])).mean()
        shift = np.abs(first[[0, -1], 2] - second[[0, -1], 2]).max()
        return max(2 * gap, 0.5 * shift) > same * (first[-1, 2] - first[0, 2])

    kept: list[Minimum] = []
    for minimum in sorted(minima, key=lambda minimum: minimum.fs):
        if minimum.fs < math.inf and all(apart(minimum.trial, other.trial) for other in kept):
            kept.append(minimum)
    return kept


def refined(
    problem: Problem, soil: Properties, trial: Floats, vertices: int, reach: float, sweeps: int
) -> Minimum:
    trial = _divided(trial.copy(), vertices)
    return Minimum(refine_polyline(problem, soil, trial, reach, 0.01 * reach, sweeps), trial)


def _all_refined(
    problem: Problem, soil: Properties, trials: list[Floats], vertices: int, reach: float, sweeps: int
) -> list[Minimum]:
    return on_all_cores(
        lambda trial: refined(problem.with_own_scratch(), soil, trial, vertices, reach, sweeps), trials
    )


def _finished(problem: Problem, soil: Properties, minimum: Minimum) -> Minimum:
    """Move vertices to where they are needed and refine again, until that gains no more."""
    best = Minimum(merit(problem, soil, minimum.trial), minimum.trial)
    for _ in range(6):
        before = best.fs
        trials = [thinned(best.trial, MAX_VERTICES // 2), best.trial]
        found = _all_refined(problem, soil, trials, MAX_VERTICES, 0.01, 25)
        best = min(best, *found, key=lambda minimum: minimum.fs)
        if not best.fs < before * (1 - (ROUGH_GAIN if len(problem.members) else GAIN)):
            break
    return best


def _tidied(problem: Problem, soil: Properties, minimum: Minimum) -> Floats:
    """Drop the reverse bends if they are worth next to nothing."""
    hull = _convex(minimum.trial)
    return hull if merit(problem, soil, hull) <= 1.0005 * minimum.fs else minimum.trial


def _leaders(minima: list[Minimum], count: int) -> list[Minimum]:
    """The lowest few. Notches at the edges of loads are often the lowest, and must not crowd out the rest."""
    notches = [minimum for minimum in minima[:count] if is_notch(minimum.trial)]
    return notches[:2] + [minimum for minimum in minima if not is_notch(minimum.trial)][:count]


def shaping(face: Face) -> Face:
    """The face whose method shapes a surface.

    Zhu and Lee's normal stress is too smooth to resist a kink, and a search would exploit that. So the
    surface is found with Spencer's interslice forces, and theirs is the Fs on it. So it is for the transfer
    coefficients, which drop tension at any depth.
    """
    return face.using(method=layout.SPENCER) if face.problem.settings.method >= layout.ZHU_LEE else face


def general_minima(
    face: Face, soil: Properties, circles: list[Minimum], thorough: bool = True
) -> tuple[list[Minimum], float]:
    """The distinct critical polylines of a face, lowest first.

    With them comes the least Fs with no interslice shear among the seeds that led to no solution.
    """
    problem, rough = shaping(face).problem, shaping(face).for_trials().problem
    fs, ratio = max(circles[0].fs, 0.01) if circles else 1.0, inclination(problem, soil, circles)
    rounded = [Minimum(value, as_polyline(problem, trial, SEED_VERTICES - 1)) for value, trial in circles]
    seeds = [trial for _, trial in _leaders(rounded, 3)]
    whole = (0.0, float(problem.strips["right"][-1]))
    # Each head has a minimum much like the next one's.
    nearest, near = (1, 1.001) if len(problem.members) else (2, 1.03)
    windows = [window(problem, [trial], 0.4) for _, trial in circles[:nearest]]
    windows = [whole, *(ends for ends in windows if ends[1] - ends[0] < 0.8 * whole[1])]

    def exits_in(ends: tuple[float, float]) -> list[Floats]:
        own = rough.with_own_scratch()
        return field_surfaces(own, soil, build_field(own, soil, *ends, LINES), fs, ratio)

    for surface in chain.from_iterable(on_all_cores(exits_in, windows)):
        # Fewer vertices refine better, but may cut the corners of a thin seam.
        seeds += [thinned(surface, SEED_VERTICES), thinned(surface, 2 * SEED_VERTICES)]
    seeds += [trial for _, trial in seam_seeds(face, rough, soil)[:SEAMS]]
    found = _all_refined(rough, soil, seeds, 4, 0.02, 12)
    failed = [fs for fs, trial in found if assess_polyline(rough, soil, trial).verdict != layout.ADMISSIBLE]
    leaders = _leaders(distinct_polylines(found, SAME / 4), 6 if thorough else 3)
    found = _all_refined(rough, soil, [trial for _, trial in leaders], 2 * SEED_VERTICES, 0.02, 30)
    found = _leaders(distinct_polylines(found), 4)
    least = min((fs for fs, trial in found if not is_notch(trial)), default=math.inf)
    finished = [
        _finished(problem, soil, minimum)
        if thorough and minimum.fs < near * least
        else refined(problem, soil, minimum.trial, 0, 0.003, 5)
        for minimum in found
    ]
    trials = [_tidied(problem, soil, minimum) for minimum in finished]
    solved = [(assess_polyline(face.problem, soil, trial), trial) for trial in trials]
    minima = [Minimum(found.fs, trial) for found, trial in solved if found.verdict == layout.ADMISSIBLE]
    return distinct_polylines(minima), min(failed, default=math.inf) / UNSOLVED
