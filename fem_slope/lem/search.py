"""Search every face of a case for its critical surfaces."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fem_slope.case.model import Case
from fem_slope.lem import tables
from fem_slope.lem.circle_search import Minimum, build_grid, distinct, local_minima, low_points, scan
from fem_slope.lem.face import SLICES, Face, mean_soil
from fem_slope.lem.general_search import as_polyline, general_minima
from fem_slope.lem.mechanism import Shape
from fem_slope.slip.surface import faces
from fem_slope.support.arrays import Floats, Ints

CLOUD_POINTS = 25
OF_INTEREST = 2.5  # times the least Fs


class Found(NamedTuple):
    fs: float
    shape: Shape


@dataclass(frozen=True, eq=False)
class FaceSearch:
    """The grid of trial circles on one face, and the local minima that came of it, lowest first."""

    face: Face
    trials: Floats
    fs: Floats
    verdicts: Ints
    circles: list[Minimum]
    polylines: list[Minimum]
    unsolved: float
    """The least Fs with no interslice shear among the polylines that had no admissible solution."""

    @classmethod
    def run(cls, face: Face, general: bool = False, thorough: bool = True) -> "FaceSearch":
        soil, grid = mean_soil(face.case), build_grid(face.problem)
        fs, verdicts = scan(face.for_trials().problem, soil, grid.trials)
        seeds = [Minimum(fs[index], grid.trials[index]) for index in low_points(grid, fs, verdicts)]
        circles = local_minima(face, soil, seeds)
        if not general:
            return cls(face, grid.trials, fs, verdicts, circles, [], math.inf)
        # Where the method fails on the weakest circles, it may still succeed on a polyline near them.
        failed = np.where(np.isin(verdicts, (tables.NOT_CONVERGED, *tables.DOUBTFUL)) & (fs > 0), fs, np.inf)
        weakest = [Minimum(failed.min(), grid.trials[failed.argmin()])] if len(failed) else []
        starts = distinct(circles + [seed for seed in weakest if not circles or seed.fs < circles[0].fs])
        return cls(face, grid.trials, fs, verdicts, circles, *general_minima(face, soil, starts, thorough))

    def minima(self) -> list[Found]:
        """A circle stands among general surfaces only if none of them undercuts it."""
        least = self.polylines[0].fs if self.polylines else math.inf
        found = [Found(fs, Shape(self.face, trial[:, :2])) for fs, trial in self.polylines]
        return found + [
            Found(fs, Shape.of_circle(self.face, trial)) for fs, trial in self.circles if fs < least
        ]

    def cloud(self, count: int) -> tuple[Floats, Floats]:
        """Points along some of the admissible trial circles, mostly the low ones, and their Fs."""
        admissible = np.flatnonzero(self.verdicts == tables.ADMISSIBLE)
        ranked = admissible[np.argsort(self.fs[admissible], kind="stable")]
        ranked = ranked[: max(count, len(ranked) // 2)]
        chosen = ranked[np.unique((np.linspace(0, 1, count) ** 2 * len(ranked)).astype(int))[:-1]]
        points = [outline(self.face, self.trials[index]) for index in chosen]
        return np.reshape(points, (-1, CLOUD_POINTS, 2)), self.fs[chosen]


def outline(face: Face, circle: Floats) -> Floats:
    """Points along a trial circle, in the coordinates of the case."""
    points = face.frame.world(as_polyline(face.problem, circle, CLOUD_POINTS - 1)[:, :2])
    points[:, 1] = np.maximum(points[:, 1], np.interp(points[:, 0], *face.case.section.base.T))
    return points


@dataclass(frozen=True, eq=False)
class Search:
    faces: list[FaceSearch]

    @classmethod
    def run(
        cls, case: Case, method: int, general: bool = False, slices: int = SLICES, thorough: bool = True
    ) -> "Search":
        return cls(
            [FaceSearch.run(Face.of(case, way, method, slices), general, thorough) for way in faces(case)]
        )

    def minima(self) -> list[Found]:
        """Lowest first, without those too safe to be of interest."""
        minima = sorted((found for face in self.faces for found in face.minima()), key=lambda found: found.fs)
        return [found for found in minima if found.fs <= OF_INTEREST * minima[0].fs]

    def count(self, verdict: int) -> int:
        return sum(int((face.verdicts == verdict).sum()) for face in self.faces)

    def least(self, verdict: int) -> float:
        """The lowest Fs among the trial circles with a verdict."""
        return min(np.fmin.reduce(face.fs[face.verdicts == verdict], initial=math.inf) for face in self.faces)
