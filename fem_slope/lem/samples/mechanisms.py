"""Find every way of failing that adds to a slope's probability of failure.

The surface with the least Fs need not be the likeliest to fail. So each material and each variable in turn
is made weak, and the slope is searched again. Each surface found is then moved to be critical at its own
design point. Samples about those points show which surfaces fail where the others do not.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from fem_slope.ground.properties import Properties, is_uniform, mean_properties
from fem_slope.ground.variability import Variability
from fem_slope.lem import layout
from fem_slope.lem.face import Face
from fem_slope.lem.mechanism import Shape
from fem_slope.lem.samples.solvers import solve_fixed
from fem_slope.lem.search.bowls import is_bowl
from fem_slope.lem.search.circle_search import Minimum, descend, distinct, rough_minima
from fem_slope.lem.search.faces import GENERAL, FaceSearch, Search
from fem_slope.lem.search.general_search import distinct_polylines, general_minima, refined, shaping
from fem_slope.reliability.systems import FARTHEST, around, contributing, nearest_failure
from fem_slope.support.arrays import Floats

# Only surfaces whose index is within this of the least can matter; and only so many are followed up.
WITHIN_REACH, FOLLOWED = 2.0, 8
POINTS, LEFT_OUT = 4096, 0.01
# A polyline is a mechanism of its own if it undercuts every circle by this share at its design point. A
# lesser gain is like the scatter between methods, and counts only if it raises the probability this much.
OWN_MECHANISM, MATERIAL_RISE = 0.1, 1.5


class Way(NamedTuple):
    """A trial circle or polyline on a face, with its rough reliability index and design point."""

    face: Face
    trial: Floats
    beta: float
    point: Floats

    @property
    def is_circle(self) -> bool:
        return self.trial.ndim == 1

    @property
    def shape(self) -> Shape:
        return _shape(self.face, self.trial)


@dataclass(frozen=True, eq=False)
class Mechanisms:
    at_mean: Shape
    """The surface that governs at mean values."""
    contributing: list[Way]
    """The likeliest first. They include that surface."""
    candidates: list[Way]
    """Those, with the others that may govern a stronger slope."""
    pf: float
    """By importance sampling, to within a few per cent."""
    beta_at_mean: float
    """Of the surface that governs at mean values, alone."""


def find_mechanisms(circles: Search, general: Search | None, strength_only: bool = False) -> Mechanisms:
    """From the searches at mean values. Without a `general` one, only circles count."""
    finder = _Finder(circles, general, strength_only)
    ways = finder.at_mean()
    governing = ways[0]
    ways += finder.in_weak_soils(min(way.beta for way in ways))
    ways = finder.without_notches(ways)
    ways += [finder.at_its_design_point(way) for way in _leading(ways)]
    ways, own = finder.without_bowls(ways, governing)
    if not any(way is governing for way in ways):
        ways.append(governing)
    mean = mean_properties(finder.case)
    ways = [
        way for way in ways if way is governing or way.shape.solve(mean)[0].verdict <= layout.NOT_CONVERGED
    ]
    chosen, pf = finder.choose(ways, own, governing)
    ways = [way for way in ways if way.is_circle or any(way is each for each in own + chosen)]
    return Mechanisms(governing.shape, sorted(chosen, key=lambda way: way.beta), ways, pf, governing.beta)


def _shape(face: Face, trial: Floats) -> Shape:
    return Shape.of_circle(face, trial) if trial.ndim == 1 else Shape(face, trial[:, :2])


def _leading(ways: list[Way]) -> list[Way]:
    """The likeliest circles and polylines, one of each group whose design points lie together."""
    kept: list[Way] = []
    for way in sorted(ways, key=lambda way: way.beta):
        alike = [other for other in kept if other.is_circle == way.is_circle and other.face is way.face]
        near = way.beta < max(kept[0].beta, 0) + WITHIN_REACH if kept else True
        if (
            near
            and len(alike) < FOLLOWED
            and all(np.linalg.norm(way.point - other.point) > 0.3 for other in alike)
        ):
            kept.append(way)
    return kept


def solve_samples(shape: Shape, zones: np.ndarray, soils: Properties) -> tuple[Floats, np.ndarray]:
    """Fs and verdicts on a searched surface. Where a polyline has no admissible root, Fs is Janbu's."""
    fs, verdicts = solve_fixed(shape, zones, soils)
    unsolved = np.flatnonzero(np.isin(verdicts, (layout.NOT_CONVERGED, *layout.DOUBTFUL)))
    if shape.arc.radius == 0 and len(unsolved) and shape.face.problem.settings.method != layout.JANBU:
        fs[unsolved] = solve_fixed(shape.using(method=layout.JANBU), zones, soils.rows(unsolved))[0]
        verdicts[unsolved] = layout.NOT_CONVERGED
    return fs, verdicts


class _Finder:
    def __init__(self, circles: Search, general: Search | None, strength_only: bool) -> None:
        self.circles, self.general, self.case = circles, general, circles.faces[0].face.case
        self.inputs = Variability(self.case, strength_only=strength_only, fields=False)
        self.origin = np.zeros(self.inputs.variables.size)
        self.grids = {each.face.slides_toward: each.useful_grid() for each in circles.faces}

    def soils(self, normals: Floats) -> Properties:
        return self.inputs.draw(np.atleast_2d(normals)).properties

    def way(self, face: Face, trial: Floats, start: Floats | None = None) -> Way:
        shape = _shape(face, trial)
        zones = np.ascontiguousarray(shape.solve(mean_properties(self.case))[1]["zone"])
        if not len(zones):  # on finer slices it leaves the soil
            return Way(face, trial, FARTHEST, self.origin)

        def margins(key: str | None, normals: Floats) -> Floats:
            return solve_samples(shape, zones, self.inputs.limited_by(key, self.soils(normals)))[0] - 1

        start = self.origin if start is None else start
        found = (nearest_failure(partial(margins, key), start) for key in (None, *self.inputs.rival_limits))
        return Way(face, trial, *min(found, key=lambda each: each[0]))

    def at_mean(self) -> list[Way]:
        """The local minima at mean values, the governing one first."""
        found = [(fs, each.face, trial) for each in self.circles.faces for fs, trial in each.circles[:4]]
        found.sort(key=lambda entry: entry[0])
        if self.general is not None:
            bent = [(fs, each.face, trial) for each in self.general.faces for fs, trial in each.polylines]
            bent.sort(key=lambda entry: entry[0])
            minima = self.general.minima()
            governs = not found or (minima and minima[0].shape.arc.radius == 0)
            found = bent + found if governs else found + bent
        return [self.way(face, trial) for _, face, trial in found]

    def in_weak_soils(self, beta: float) -> list[Way]:
        reach = min(max(beta + 0.5, 2.0), 5.0)
        by_material, by_variable = (self.soils(normals) for normals in self._pilots(reach))
        ways: list[Way] = []
        for number, each in enumerate(self.circles.faces):
            circles: list[Minimum] = []
            polylines: list[Minimum] = []
            for soil in _each(by_material):
                circles += (found := self._circles(each, soil))
                if self.general is not None:
                    polylines += general_minima(self.general.faces[number].face, soil, found, False)[0][:3]
            circles += [found for soil in _each(by_variable) for found in self._circles(each, soil)]
            ways += [self.way(each.face, trial) for _, trial in distinct(circles, 0.05)]
            if self.general is not None:
                face = self.general.faces[number].face
                ways += [self.way(face, trial) for _, trial in distinct_polylines(polylines, 0.015)]
        return ways

    def _pilots(self, reach: float) -> tuple[Floats, Floats]:
        """Normals that weaken each material as a whole, and then each variable alone."""
        owners, harm = np.array([material for material, _ in self.inputs.keys]), self.inputs.harm
        own = np.array([owners == owner for owner in dict.fromkeys(owners)])
        materials = np.where(own, harm / np.sqrt(own.sum(axis=1, keepdims=True)), -0.1 * harm)
        alone = np.diag(harm)[own.sum(axis=1) @ own > 1]
        alone = np.vstack([alone, -np.diag(harm)[self.inputs.cuts_both_ways]])
        nearer = [0.5 * reach * materials] if reach > 3.5 and len(own) > 1 else []
        # In uniform soil the surface at mean values, moved to its design point, stands for the material.
        whole = [materials[:0] if is_uniform(self.case) else reach * materials]
        return np.vstack([*whole, *nearer]), reach * alone

    def _circles(self, search: FaceSearch, soil: Properties) -> list[Minimum]:
        return rough_minima(search.face, self.grids[search.face.slides_toward], soil)

    def at_its_design_point(self, way: Way) -> Way:
        for _ in range(3):
            soil = self.soils(way.point).rows(0)
            if way.is_circle:
                trial = descend(way.face.problem, soil, way.trial, 1e-4).trial
            else:
                rough = shaping(way.face).for_trials().problem
                trial = refined(rough, soil, way.trial, 10, 0.01, 20).trial
            moved = self.way(way.face, trial, way.point)
            if not moved.beta < way.beta - 0.02:
                return min(way, moved, key=lambda each: each.beta)
            way = moved
        return way

    def without_notches(self, ways: list[Way]) -> list[Way]:
        """They go first, so that their low indices do not put the true mechanisms out of reach."""
        if self.general is not None and self.general.kind == GENERAL:
            return ways
        soil = mean_properties(self.case)
        return [way for way in ways if way.is_circle or not is_bowl(way.shape, None, soil)] or ways

    def without_bowls(self, ways: list[Way], governing: Way) -> tuple[list[Way], list[Way]]:
        """The circles and the leading polylines that can slide; and the polylines that stand apart."""
        kept, own = [way for way in ways if way.is_circle], []
        any_shape = self.general is not None and self.general.kind == GENERAL
        always = any_shape or not governing.is_circle
        for way in (way for way in _leading(ways) if not way.is_circle):
            search = next(e for e in self.circles.faces if e.face.slides_toward == way.face.slides_toward)
            soil = self.soils(way.point).rows(0)
            circles = self._circles(search, soil)
            if circles:
                kept.append(self.way(search.face, circles[0].trial, way.point))
                if not any_shape and is_bowl(way.shape, kept[-1].shape, soil):
                    continue
            kept.append(way)
            fs = way.shape.solve(soil)[0].fs
            own += [way] * (always or not circles or fs < (1 - OWN_MECHANISM) * circles[0].fs)
        return kept, own

    def choose(self, ways: list[Way], own: list[Way], governing: Way) -> tuple[list[Way], float]:
        least = min(way.beta for way in ways)
        near = [way for way in ways if way.beta < max(least, 0) + WITHIN_REACH and way is not governing]
        near = [governing, *sorted(near, key=lambda way: way.beta)[: 4 * FOLLOWED]]
        centres = np.array([way.point * (way.beta > 0) for way in _leading(near)])
        normals, weights = around(centres, POINTS)
        soils, mean = self.soils(normals), mean_properties(self.case)
        failed = np.zeros((len(near), len(weights)), dtype=bool)
        for row, way in zip(failed, near, strict=True):
            zones = np.ascontiguousarray(way.shape.solve(mean)[1]["zone"])
            row[:] = solve_samples(way.shape, zones, soils)[0] <= 1
        sure = np.array([way.is_circle or any(way is each for each in (*own, governing)) for way in near])
        if weights @ failed.any(axis=0) < MATERIAL_RISE * weights @ failed[sure].any(axis=0):
            failed[~sure] = False
        chosen = contributing(failed, weights, [0], LEFT_OUT)
        covered = failed[chosen].any(axis=0)
        pf = float(weights @ covered)
        # Of a likely event it is the complement that is sampled well.
        return [near[index] for index in chosen], pf if pf < 0.5 else max(1 - float(weights @ ~covered), 0.0)


def _each(soils: Properties) -> Iterator[Properties]:
    return (soils.rows(row) for row in range(soils.samples))
