"""The limit state Fs - 1 of a slope, as a function of its random variables."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from fem_slope.case.messages import require_choice
from fem_slope.case.model import Case
from fem_slope.ground.properties import Properties, mean_properties
from fem_slope.ground.variability import Grids, Variability
from fem_slope.lem import layout
from fem_slope.lem.choices import METHODS, checked_search, given_shape, is_polyline, require_suited
from fem_slope.lem.doubts import mechanism_doubts, search_doubts, trial_doubts
from fem_slope.lem.face import Face
from fem_slope.lem.mechanism import Mechanism, Shape
from fem_slope.lem.samples.mechanisms import Mechanisms, find_mechanisms, solve_samples
from fem_slope.lem.samples.solvers import SampleSearch, solve_fixed
from fem_slope.lem.search.faces import CIRCULAR, GENERAL, GOVERNING, Search
from fem_slope.lem.search.limits import limit_doubts, search_limits
from fem_slope.reliability.estimate import LimitState, require_random
from fem_slope.support.arrays import Floats, Structs
from fem_slope.support.errors import InputError
from fem_slope.support.progress import task

FIXED, SYSTEM = "fixed", "system"
SCATTERED_PILOTS, FIELD_PILOTS = 24, 80
PILOT_REACH = 3.0


def sampling_search(case: Case, search: str | None) -> str:
    """The search that was asked for; or else the case's own surface, or every mechanism of the slope."""
    if search is None:
        return FIXED if case.surface.circle or case.surface.polyline else SYSTEM
    require_choice("search", search, (SYSTEM, FIXED, CIRCULAR, GENERAL))
    return search


def sampling_method(case: Case, method: str | None, search: str = FIXED) -> str:
    """Bishop's by default where it suits: on a steep slope, Spencer's has no root for many samples."""
    if method is None:
        return "spencer" if search != SYSTEM and is_polyline(case, search) else "bishop"
    require_choice("method", method, METHODS)
    return method


class Survey(NamedTuple):
    """The mechanisms of a slope, what the search for them covered, and the doubts about it."""

    mechanisms: Mechanisms
    limits: tuple[str, ...]
    notes: list[str]


def survey(case: Case, method: str | None, search: str = SYSTEM) -> Survey:
    """With no method, Bishop's on circles and Spencer's on polylines."""
    require_random(Variability(case, fields=False).variables)
    on_circles, on_polylines = method or "bishop", method or "spencer"
    if search == GENERAL:
        require_suited(case, on_polylines, search)
    with task("Finding the mechanisms"):
        if method is None and search != CIRCULAR:
            circles = Search.run(case, layout.BISHOP)
            general = Search.run(case, layout.SPENCER, GOVERNING if search == SYSTEM else search)
            if not general.minima():
                general = circles = _driven_search(case, on_circles, CIRCULAR)
        else:
            general = circles = _driven_search(case, on_circles, GOVERNING if search == SYSTEM else search)
        found = find_mechanisms(circles, None if general.kind == CIRCULAR else general)
        notes = trial_doubts(circles if found.at_mean.arc.radius else general) + limit_doubts(general)
        return Survey(found, search_limits(general), notes)


class SlopeLimitState:
    """Counts what it is asked, so that the report can say what was clipped or doubtful."""

    limits: tuple[str, ...] = ()

    def __init__(self, inputs: Variability, at_mean: Mechanism, notes: list[str]) -> None:
        self.inputs, self.at_mean, self._notes = inputs, at_mean, notes
        self.clipped: list[np.ndarray] = []
        self.evaluations = self._doubtful = 0

    def __call__(self, values: Floats) -> Floats:
        soils, clipped, _ = self.inputs.properties(values)
        self.clipped.append(clipped)
        self.evaluations += len(values)
        return self._fs(soils) - 1

    def notes(self) -> Iterator[str]:
        yield from (f"At mean strengths: {note}" for note in self._notes)
        if self._doubtful:
            yield (
                f"{self._doubtful:,} of {self.evaluations:,} samples have a small m-alpha, much base "
                "tension or backward interslice shear. Their Fs is used as it is."
            )

    def _fs(self, soils: Properties) -> Floats:
        raise NotImplementedError


class FixedSurface(SlopeLimitState):
    """Every sample on one surface, with random fields drawn at the middle of each slice's base."""

    def __init__(self, case: Case, shape: Shape, notes: list[str]) -> None:
        self.shape, soil = shape, mean_properties(case)
        _, slices = shape.solve(soil)
        points = shape.face.frame.world(np.column_stack([slices["x"], slices["y"]]))
        inputs = Variability(case, points, slices["material"])
        super().__init__(inputs, shape.mechanism(soil), notes + mechanism_doubts(shape, soil))

    @classmethod
    def of(cls, case: Case, method: str) -> "FixedSurface":
        """On the given surface, or else the critical circle at mean strengths."""
        require_random(Variability(case, fields=False).variables)
        if case.surface.circle or case.surface.polyline:
            require_suited(case, method, "given")
            return cls(case, *given_shape(case, method))
        search = _driven_search(case, method, CIRCULAR)
        (fs, shape), *others = search.minima()
        notes = search_doubts(search)
        if others and others[0].fs < 1.15 * fs:
            notes.append(
                f"Another circle is nearly as critical (Fs {others[0].fs:.3f} "
                f"against {fs:.3f}), so the slope "
                "is likelier to fail than this one surface. The default search counts both."
            )
        state = cls(case, shape, notes)
        state.limits = ("only the circle that is critical at mean values", *search_limits(search)[1:])
        return state

    @property
    def modes(self) -> list[LimitState]:
        """For FORM: the surface, and the same with each random limit of the members as the only one."""
        return [partial(self._margins, key) for key in (None, *self.inputs.rival_limits)]

    def _margins(self, key: str | None, values: Floats) -> Floats:
        soils = self.inputs.limited_by(key, self.inputs.properties(values)[0])
        return solve_fixed(self.shape, self.inputs.zones, soils)[0] - 1

    def _fs(self, soils: Properties) -> Floats:
        fs, verdicts = solve_fixed(self.shape, self.inputs.zones, soils)
        self._doubtful += int(np.isin(verdicts, layout.DOUBTFUL).sum())
        return fs


class SeveralSurfaces(SlopeLimitState):
    """Every sample on each of some surfaces. It fails if it does so on any."""

    def __init__(self, case: Case, shapes: Sequence[Shape], at_mean: Shape, notes: list[str]) -> None:
        self.shapes, soil = shapes, mean_properties(case)
        slices = [shape.solve(soil)[1] for shape in shapes]
        points = [
            shape.face.frame.world(np.column_stack([each["x"], each["y"]]))
            for shape, each in zip(shapes, slices, strict=True)
        ]
        inputs = Variability(case, np.vstack(points), np.concatenate([each["material"] for each in slices]))
        self._zones = np.split(inputs.zones, np.cumsum([len(each) for each in slices])[:-1])
        self._by_janbu = 0
        super().__init__(inputs, at_mean.mechanism(soil), notes + mechanism_doubts(at_mean, soil))

    @property
    def modes(self) -> list[LimitState]:
        """The limit state of each surface alone, for FORM; and with each random limit of the members."""
        keys = None, *self.inputs.rival_limits
        return [partial(self._margins, index, key) for key in keys for index in range(len(self.shapes))]

    def notes(self) -> Iterator[str]:
        yield from super().notes()
        if self._by_janbu:
            yield (
                f"In {self._by_janbu:,} of the samples that fail, the method has no sound solution on "
                "the polyline, and Fs is by Janbu's. A [tension_crack] usually mends that."
            )

    def _margins(self, index: int, key: str | None, values: Floats) -> Floats:
        soils = self.inputs.limited_by(key, self.inputs.properties(values)[0])
        return solve_samples(self.shapes[index], self._zones[index], soils)[0] - 1

    def _fs(self, soils: Properties) -> Floats:
        solved = [
            solve_samples(shape, zones, soils) for shape, zones in zip(self.shapes, self._zones, strict=True)
        ]
        fs, verdicts = (np.array(values) for values in zip(*solved, strict=True))
        governs = np.nan_to_num(fs, nan=math.inf).argmin(axis=0), np.arange(fs.shape[1])
        least, verdict = fs[governs], verdicts[governs]
        self._doubtful += int(np.isin(verdict, layout.DOUBTFUL).sum())
        self._by_janbu += int(((verdict == layout.NOT_CONVERGED) & (least <= 1)).sum())
        # A sample that fails on some surface has failed, whatever became of the others.
        return np.where(np.isnan(fs).any(axis=0) & (least > 1), math.nan, least)


class OwnSurfaces(SlopeLimitState):
    """Each sample on its own critical surface, over every face."""

    def __init__(self, case: Case, method: str, search: str) -> None:
        inputs, general = Variability(case), search == GENERAL
        require_random(inputs.variables)
        require_suited(case, method, search)
        with task("Searching pilot samples"):
            found = _driven_search(case, method, search)
            notes, self.limits = search_doubts(found), search_limits(found)
            super().__init__(inputs, found.minima()[0].shape.mechanism(mean_properties(case)), notes)
            normals = _pilots(inputs)
            pilots = inputs.draw(normals).properties
            self._faces = [
                SampleSearch(each, _local_grids(each.face, inputs.grids), pilots, general)
                for each in found.faces
            ]

    def _fs(self, soils: Properties) -> Floats:
        outcomes = [face.solve(soils) for face in self._faces]
        fs = np.min([outcome.fs for outcome in outcomes], axis=0)
        unsolved = np.any([outcome.verdicts == layout.NOT_CONVERGED for outcome in outcomes], axis=0)
        # A sample that fails on some surface has failed, whatever became of the others.
        return np.where(unsolved & (fs > 1), math.nan, fs)

    def surfaces(self, values: Floats) -> tuple[Floats, ...]:
        """The points of the critical surface of each row of values."""
        if not len(values):
            return ()
        outcomes = [face.solve(self.inputs.properties(values)[0]) for face in self._faces]
        worst = np.argmin([outcome.fs for outcome in outcomes], axis=0)
        return tuple(self._faces[face].points(outcomes[face], sample) for sample, face in enumerate(worst))


def _driven_search(case: Case, method: str, kind: str) -> Search:
    search = checked_search(case, method, kind)
    if not search.minima():
        raise InputError(
            "nothing drives any surface, so the slope cannot fail; add a load or pseudo_static.kh"
        )
    return search


def _pilots(inputs: Variability) -> Floats:
    """Standard normals that reach well beyond the usual samples. They do not depend on the seed."""
    generator, variables = np.random.default_rng(0), inputs.variables
    if inputs.has_fields:
        return 1.2 * generator.standard_normal((FIELD_PILOTS, variables.size))
    axes = PILOT_REACH * np.eye(variables.size)
    # Each material in turn is the weak one, in a slope that is otherwise strong.
    owners = np.array([material for material, _ in inputs.keys])
    weak = np.where(np.unique(owners)[:, None] == owners, PILOT_REACH, -1.0) * inputs.harm
    return np.vstack([axes, -axes, weak, 1.6 * generator.standard_normal((SCATTERED_PILOTS, variables.size))])


def _local_grids(face: Face, grids: Grids) -> Structs:
    local = np.zeros(len(grids.first_zone), layout.GRID)
    local["first"], (local["columns"], local["rows"]) = grids.first_zone, grids.shape.T
    local["stride"] = grids.stride
    local["x"], local["y"] = face.frame.local(grids.origin).T
    local["per_x"], local["per_y"] = ([face.frame.sign, 1] / grids.cell).T
    return local
