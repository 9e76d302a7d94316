"""Search every face of a case for its critical surfaces."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem_slope.case.model import Case
from fem_slope.ground.bedrock import sliding_section
from fem_slope.ground.properties import mean_properties
from fem_slope.lem import layout
from fem_slope.lem.face import SLICES, Face
from fem_slope.lem.mechanism import Shape
from fem_slope.lem.search.bowls import is_bowl
from fem_slope.lem.search.circle_search import (
    CircleGrid,
    Minimum,
    build_grid,
    distinct,
    local_minima,
    low_points,
    scan,
)
from fem_slope.lem.search.general_search import as_polyline, general_minima
from fem_slope.lem.search.rehearsal import get_ready
from fem_slope.mesh.field import NO_FIELD, MeshField
from fem_slope.slip.ends import faces
from fem_slope.slip.surface import SlipSurface, without_limits
from fem_slope.support.arrays import Floats, Ints

CIRCULAR, GENERAL, GOVERNING = KINDS = ("circular", "general", "governing")
CLOUD_POINTS = 25
# A circle governs unless a polyline is lower by more than this share, which is the scatter between methods.
# The yield coefficient is more sensitive, and has a finer one.
MARGIN, YIELD_MARGIN = 0.02, 0.01
OF_INTEREST = 2.5  # times the least Fs
# A circle with no root counts at Bishop's Fs, if friction gives it no more than the first share of its
# strength, and that Fs is below the second share of any that has a root.
LITTLE_FRICTION, FAR_LOWER = 0.25, 0.9


class Found(NamedTuple):
    fs: float
    shape: Shape


@dataclass(frozen=True, eq=False)
class FaceSearch:
    """The grid of trial circles on one face, and the local minima that came of it, lowest first."""

    face: Face
    grid: CircleGrid
    fs: Floats
    verdicts: Ints
    circles: list[Minimum]
    polylines: list[Minimum]
    unsolved: float = math.inf
    """The least Fs with no interslice shear among the polylines that had no admissible solution."""
    bowl: Minimum | None = None
    """The lowest polyline that was set aside because it gains only by bending without shear."""

    @classmethod
    def run(cls, face: Face, general: bool = False, thorough: bool = True) -> "FaceSearch":
        soil, grid = mean_properties(face.case), build_grid(face.problem)
        get_ready(face, soil, general)
        fs, verdicts = scan(face.for_trials().problem, soil, grid.trials)
        seeds = [Minimum(fs[index], grid.trials[index]) for index in low_points(grid, fs, verdicts)]
        circles = local_minima(face, soil, seeds)
        found = cls(face, grid, fs, verdicts, circles, [])
        if not general:
            return found
        # Where the method fails on the weakest circles, it may still succeed on a polyline near them.
        failed = np.where(np.isin(verdicts, (layout.NOT_CONVERGED, *layout.DOUBTFUL)) & (fs > 0), fs, np.inf)
        weakest = [Minimum(failed.min(), grid.trials[failed.argmin()])] if len(failed) else []
        starts = distinct(circles + [seed for seed in weakest if not circles or seed.fs < circles[0].fs])
        polylines, unsolved = general_minima(face, soil, starts, thorough)
        return replace(found, polylines=polylines, unsolved=unsolved)

    def governing(self, margin: float) -> "FaceSearch":
        """Without the polylines, unless one that can slide is clearly lower than every circle."""
        fs, soil = self.circles[0].fs if self.circles else math.inf, mean_properties(self.face.case)
        circle = Shape.of_circle(self.face, self.circles[0].trial) if self.circles else None
        bowls = [
            each for each in self.polylines if is_bowl(Shape(self.face, each.trial[:, :2]), circle, soil)
        ]
        kept = [each for each in self.polylines if not any(each is bowl for bowl in bowls)]
        governs, bowl = (bool(each) and each[0].fs < (1 - margin) * fs for each in (kept, bowls))
        return replace(self, polylines=kept if governs else [], bowl=bowls[0] if bowl else None)

    def with_rootless_circles(self) -> "FaceSearch":
        """A stiff fill on soft clay hangs by tension, and leaves Spencer's equations only safe surfaces."""
        limit = FAR_LOWER * min((each.fs for each in self.circles[:1] + self.polylines[:1]), default=math.inf)
        rootless = np.isin(self.verdicts, (layout.NOT_CONVERGED, layout.BACKWARD_SHEAR))
        rigorous = self.face.problem.settings.method in (layout.SPENCER, layout.MORGENSTERN_PRICE)
        if not (rigorous and (self.fs[rootless] < limit).any()):
            return self
        wider = FaceSearch.run(self.face.using(little_friction=LITTLE_FRICTION))
        if not wider.circles or wider.circles[0].fs >= limit:
            return self
        return replace(wider, unsolved=self.unsolved, bowl=self.bowl)

    def minima(self) -> list[Found]:
        """A circle stands among general surfaces only if none of them undercuts it."""
        least = self.polylines[0].fs if self.polylines else math.inf
        found = [Found(fs, Shape(self.face, trial[:, :2])) for fs, trial in self.polylines]
        return found + [
            Found(fs, Shape.of_circle(self.face, trial)) for fs, trial in self.circles if fs < least
        ]

    def useful_grid(self) -> CircleGrid:
        """Without the circles that no soil would make admissible."""
        useful = ~np.isin(self.verdicts, (layout.OUTSIDE, layout.TOO_SHALLOW, layout.CANNOT_TURN))
        return self.grid._replace(trials=self.grid.trials[useful], places=self.grid.places[useful])

    def cloud(self, count: int) -> tuple[Floats, Floats]:
        """Points along some of the admissible trial circles, mostly the low ones, and their Fs."""
        admissible = np.flatnonzero(self.verdicts == layout.ADMISSIBLE)
        ranked = admissible[np.argsort(self.fs[admissible], kind="stable")]
        ranked = ranked[: max(count, len(ranked) // 2)]
        chosen = ranked[np.unique((np.linspace(0, 1, count) ** 2 * len(ranked)).astype(int))[:-1]]
        points = [outline(self.face, self.grid.trials[index]) for index in chosen]
        return np.reshape(points, (-1, CLOUD_POINTS, 2)), self.fs[chosen]


def keeps_to_circles(case: Case, method: int) -> bool:
    """The governing surface is a circle for the methods that need a centre, and for true circles."""
    return method in layout.NEED_A_CENTRE or not case.surface.follow_base


def outline(face: Face, circle: Floats) -> Floats:
    """Points along a trial circle, in the coordinates of the case."""
    points = face.frame.world(as_polyline(face.problem, circle, CLOUD_POINTS - 1)[:, :2])
    points[:, 1] = np.maximum(points[:, 1], np.interp(points[:, 0], *sliding_section(face.case).base.T))
    return points


@dataclass(frozen=True, eq=False)
class Search:
    faces: list[FaceSearch]
    kind: str

    @classmethod
    def run(
        cls,
        case: Case,
        method: int,
        kind: str = CIRCULAR,
        slices: int = SLICES,
        thorough: bool = True,
        margin: float = MARGIN,
        strengths: MeshField = NO_FIELD,
    ) -> "Search":
        if kind == GOVERNING and keeps_to_circles(case, method):
            kind = CIRCULAR
        ways = [Face.of(case, way, method, slices, strengths) for way in faces(case)]
        found = [FaceSearch.run(face, kind != CIRCULAR, thorough) for face in ways]
        found = [each.governing(margin) for each in found] if kind == GOVERNING else found
        return cls([each.with_rootless_circles() for each in found], kind)

    @cached_property
    def unlimited(self) -> Found | None:
        """The critical surface without the limits that the case sets; None if it sets none."""
        face = self.faces[0].face
        free, keys = without_limits(face.case)
        if not keys:
            return None
        found = Search.run(free, face.problem.settings.method, self.kind, thorough=False)
        return next(iter(found.governing().minima()), None)

    def governing(self) -> "Search":
        """What a search for the governing surface would have made of a general one."""
        if self.kind != GENERAL:
            return self
        return Search([each.governing(MARGIN).with_rootless_circles() for each in self.faces], GOVERNING)

    def minima(self) -> list[Found]:
        """Lowest first, without those too safe to be of interest."""
        minima = sorted((found for face in self.faces for found in face.minima()), key=lambda found: found.fs)
        return [found for found in minima if found.fs <= OF_INTEREST * minima[0].fs]

    def critical(self) -> tuple[float, SlipSurface] | None:
        """The least Fs and its surface; None if nothing drives any."""
        return next(((fs, shape.surface()) for fs, shape in self.minima()), None)

    def count(self, verdict: int) -> int:
        return sum(int((face.verdicts == verdict).sum()) for face in self.faces)

    def least(self, verdict: int) -> float:
        """The lowest Fs among the trial circles with a verdict."""
        return min(np.fmin.reduce(face.fs[face.verdicts == verdict], initial=math.inf) for face in self.faces)
