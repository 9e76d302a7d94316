"""The factor of safety and yield coefficient by methods of slices."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from fem_slope.analyses.result import Result
from fem_slope.case.messages import suggestion
from fem_slope.case.model import Case
from fem_slope.case.plausibility import pond_remedy
from fem_slope.lem import tables
from fem_slope.lem.doubts import mechanism_doubts, trial_doubts
from fem_slope.lem.face import SLICES, mean_soil
from fem_slope.lem.limits import ONLY_CIRCLES, limit_doubts, search_limits
from fem_slope.lem.mechanism import MAX_KH, Mechanism, Shape
from fem_slope.lem.methods import shortest_arm
from fem_slope.lem.search import (
    CIRCULAR,
    CLOUD_POINTS,
    GENERAL,
    GOVERNING,
    KINDS,
    MARGIN,
    YIELD_MARGIN,
    Search,
)
from fem_slope.slip.surface import SlipSurface, follows_base, given_masses
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import ConvergenceError, InputError
from fem_slope.support.frozen import Frozen
from fem_slope.support.progress import task

METHODS = {
    "ordinary": tables.ORDINARY,
    "bishop": tables.BISHOP,
    "janbu": tables.JANBU,
    "spencer": tables.SPENCER,
    "morgenstern-price": tables.MORGENSTERN_PRICE,
    "zhu-lee": tables.ZHU_LEE,
}
TITLES = dict(
    zip(METHODS, ("Ordinary", "Bishop", "Janbu", "Spencer", "Morgenstern-Price", "Zhu-Lee"), strict=True)
)
MAX_SLICES = 5000
CLOUD = 250
GIVEN = "given"
NO_ARM = 0.1  # of the radius


@dataclass(frozen=True, eq=False)
class MethodOutcome(Frozen):
    """What one method found."""

    minima: tuple[Mechanism, ...] = ()
    """The given surface, or the distinct local minima of the search, the critical one first."""
    ky: float | None = None
    ky_surface: SlipSurface | None = None
    trials: Mapping[str, int] = field(default_factory=dict)
    """How many circles of the search's grid met each fate."""
    declined: str | None = None
    """Why there is no answer, when all methods were asked for and this one has none."""

    @property
    def fs(self) -> float:
        return self.minima[0].fs if self.minima else math.nan if self.declined else math.inf

    @property
    def surface(self) -> SlipSurface | None:
        return self.minima[0].surface if self.minima else None

    def summary(self) -> dict[str, Any]:
        return {
            "fs": self.fs,
            "surface": self.surface and self.surface.summary(),
            "ky": self.ky,
            "ky_surface": self.ky_surface and self.ky_surface.summary(),
            "interslice_ratio": self.minima[0].interslice_ratio if self.minima else None,
            "minima": [{"fs": each.fs, "surface": each.surface.summary()} for each in self.minima],
            "trials": self.trials,
            "declined": self.declined,
        }


@dataclass(frozen=True, eq=False)
class LimitEquilibrium(Result):
    """The result of `limit_equilibrium`."""

    kind: ClassVar[str] = "limit_equilibrium"
    case: Case
    method: str
    """The method that `fs`, `surface` and `ky` come from; of all methods, Spencer's."""
    search: str
    """"given"; or "circular" or "general", for the search that found the critical surface."""
    methods: Mapping[str, MethodOutcome]
    trial_points: Floats = field(repr=False)
    """(surfaces, points, 2): a selection of the trial circles."""
    trial_fs: Floats = field(repr=False)
    warnings: tuple[str, ...]
    limits: tuple[str, ...] = ()
    """What the search covered."""

    @property
    def follows_base(self) -> bool:
        """Whether the surface is a circle that runs along the base for a stretch."""
        return self.surface is not None and follows_base(self.surface, self.case.section)

    @property
    def fs(self) -> float:
        """Infinite if nothing drives the slope."""
        return self.methods[self.method].fs

    @property
    def surface(self) -> SlipSurface | None:
        return self.methods[self.method].surface

    @property
    def minima(self) -> tuple[Mechanism, ...]:
        return self.methods[self.method].minima

    @property
    def ky(self) -> float | None:
        """The kh, in g, at which Fs is 1; None unless it was asked for."""
        return self.methods[self.method].ky

    def summary(self) -> dict[str, Any]:
        methods = {name: outcome.summary() for name, outcome in self.methods.items()}
        side_by_side = {"methods": methods} if len(methods) > 1 else {}
        head = {name: getattr(self, name) for name in ("method", "search", "limits", "follows_base")}
        return head | methods[self.method] | side_by_side


def limit_equilibrium(
    case: Case,
    method: str = "spencer",
    search: str | None = None,
    yield_coefficient: bool = False,
    slices: int = SLICES,
) -> LimitEquilibrium:
    """The factor of safety at mean strengths, under the case's pseudo-static coefficients.

    `method` is "ordinary", "bishop", "janbu", "spencer", "morgenstern-price", "zhu-lee" or "all".
    `search` is "circular", "general", or "governing" for whichever of the two governs. Without it the
    case's own surface is used, or else the governing one. `slices` is the least number: cuts at vertices
    and boundaries add to it.
    """
    require_choice("method", method, [*METHODS, "all"])
    kind = search_kind(case, search)
    if not 10 <= slices <= MAX_SLICES:
        raise InputError(f"slices = {slices} must be from 10 to {MAX_SLICES:,}; the default is {SLICES}")
    names = list(METHODS) if method == "all" else [method]
    outcomes, searches, notes = {}, {}, {}
    with task("Limit equilibrium", len(names)) as advance:
        for name in names:
            try:
                require_suited(case, name, kind)
                outcome, searches[name], notes[name] = _analyse(case, name, kind, slices, yield_coefficient)
            except (UnsuitedMethodError, ConvergenceError) as error:
                if method != "all":
                    raise
                outcome = MethodOutcome(declined=str(error))
            outcomes[name] = outcome
            advance(1)
    if not notes:
        raise ConvergenceError(f"no method gives an answer: {outcomes['spencer'].declined}")
    headline = "spencer" if "spencer" in notes else list(notes)[-1]
    found, surface = searches[headline], outcomes[headline].surface
    warnings = [*case.warnings(), *notes[headline], *(limit_doubts(found) if found else ())]
    for name, outcome in outcomes.items():
        own = [note for note in notes.get(name, []) if not any(note[:30] == seen[:30] for seen in warnings)]
        warnings += [f"{TITLES[name]}: {note}" for note in own]
        warnings += [f"No answer by {name}: {outcome.declined}."] if outcome.declined else []
    if kind == GOVERNING:
        kind = GENERAL if surface and surface.circle is None else CIRCULAR
    limits = search_limits(found) if found else ()
    return LimitEquilibrium(case, headline, kind, outcomes, *_cloud(found), tuple(warnings), limits)


class UnsuitedMethodError(InputError):
    """The method cannot be used on a surface of that shape."""


def require_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"{name} = {value!r} is unknown; {suggestion(str(value), choices)}")


def search_kind(case: Case, search: str | None) -> str:
    """The search that was asked for; or else the case's own surface, or the one that governs."""
    if search is None:
        return GIVEN if case.surface.circle or case.surface.polyline else GOVERNING
    require_choice("search", search, KINDS)
    return search


def is_polyline(case: Case, kind: str) -> bool:
    return kind == GENERAL or (kind not in KINDS and case.surface.polyline is not None)


def require_suited(case: Case, method: str, kind: str) -> None:
    if is_polyline(case, kind) and method in ("ordinary", "bishop"):
        which = "a general surface" if kind == GENERAL else "surface.polyline"
        raise UnsuitedMethodError(
            f"the {method} method takes moments about the centre of a circle, and {which} has none; "
            "use spencer, morgenstern-price, janbu or zhu-lee, or search circles"
        )


def given_shape(case: Case, method: str, slices: int = SLICES) -> tuple[Shape, list[str]]:
    """The case's own surface, known to have a solution at mean strengths, and notes on it."""
    masses = given_masses(case)
    shape = Shape.given(case, masses[0], METHODS[method], slices)
    solution, pieces = shape.solve(mean_soil(case))
    if solution.verdict == tables.OUTSIDE:
        raise InputError("the given surface leaves the soil or runs into a step in the base; move it")
    if METHODS[method] in tables.NEED_A_CENTRE and shortest_arm(pieces, shape.arc) < NO_ARM:
        raise UnsuitedMethodError(
            f"surface.circle follows the base at the level of its centre, where the shear has no moment, so "
            f"the {method} method has no answer; raise the centre, or use the spencer method"
        )
    if solution.verdict == tables.NOT_CONVERGED:
        raise ConvergenceError(
            f"the {method} method did not converge on the given surface: no interslice forces were found "
            "that balance both forces and moments. Tension at the head or a sharp kink is the usual cause; "
            "add a [tension_crack], or try another method"
        )
    notes = [ONLY_CIRCLES] * (masses[0].circle is None and not case.surface.follow_base)
    if len(masses) > 1:
        left, right = masses[0].points[[0, -1], 0]
        notes.append(
            f"The given surface cuts off {len(masses)} separate masses. The one analysed is the most "
            f"strongly driven, from x = {left:.2f} to {right:.2f}."
        )
    return shape, notes


def checked_search(
    case: Case, method: str, kind: str, slices: int = SLICES, thorough: bool = True, margin: float = MARGIN
) -> Search:
    """A search that found a critical surface, or found that nothing drives any surface."""
    search = Search.run(case, METHODS[method], kind, slices, thorough, margin)
    if search.minima():
        return search
    rejected = sum(map(search.count, (tables.NOT_CONVERGED, *tables.DOUBTFUL)))
    if rejected:
        remedy = pond_remedy(case.materials, case.section) or "try another method"
        raise ConvergenceError(
            f"the {method} method found no admissible surface: on {rejected:,} trial circles it did not "
            f"converge, or gave a small m-alpha or tension; {remedy}"
        )
    if not search.count(tables.UNBOUNDED):
        depth = search.faces[0].face.problem.settings.min_depth
        raise InputError(f"no surface in the section is surface.min_depth = {depth:g} m deep; lower it")
    return search


def _analyse(
    case: Case, method: str, kind: str, slices: int, yield_coefficient: bool
) -> tuple[MethodOutcome, Search | None, list[str]]:
    soil, search, trials = mean_soil(case), None, {}
    if kind == GIVEN:
        shape, notes = given_shape(case, method, slices)
        shapes = [shape]
    else:
        search = checked_search(case, method, kind, slices)
        shapes, notes = [found.shape for found in search.minima()], trial_doubts(search)
        trials = {name: search.count(verdict) for name, verdict in tables.VERDICTS.items()}
    outcome = MethodOutcome(tuple(shape.mechanism(soil) for shape in shapes), trials=trials)
    notes += mechanism_doubts(shapes[0], soil) if shapes else []
    if outcome.fs == math.inf:
        notes.append("Nothing drives the mass in the direction of sliding, so Fs is unbounded.")
    if yield_coefficient:
        ky, yielding, doubts = _yield(case, method, kind, slices, shapes)
        surface = yielding.mechanism(soil).surface if yielding else None
        outcome = replace(outcome, ky=ky, ky_surface=surface)
        notes += doubts
    return outcome, search, notes


def yielding_surface(case: Case, method: str, at_rest: Search | None) -> tuple[float, SlipSurface | None]:
    """The yield coefficient and its surface, without the last polish, or the checks that warnings cost.

    With no search to start from, they are those of the given surface.
    """
    shapes = [found.shape for found in at_rest.minima()] if at_rest else [given_shape(case, method)[0]]
    ky, shape, _ = _yield(case, method, at_rest.kind if at_rest else GIVEN, SLICES, shapes, thorough=False)
    return ky, shape.mechanism(mean_soil(case)).surface if shape else None


def _yield(
    case: Case, method: str, kind: str, slices: int, shapes: list[Shape], thorough: bool = True
) -> tuple[float, Shape | None, list[str]]:
    """Alternate between the yield coefficient of the critical surfaces and a search under that kh."""
    soil, kh = mean_soil(case), case.pseudo_static.kh
    ky, shape = math.nan, None
    for _ in range(10):
        # Each surface bounds ky from above, so the best so far stays in the running.
        found = [(ky, shape), *((each.yield_coefficient(soil), each) for each in shapes)]
        solved = [pair for pair in found if not math.isnan(pair[0])]
        ky, shape = min(solved, key=lambda pair: pair[0], default=(math.nan, None))
        if shape is not None and (kind == GIVEN or ky == 0 or abs(min(ky, MAX_KH) - kh) <= 0.004 * kh):
            least = shapes[0].solve(soil)[0].fs if shapes and kind != GIVEN else math.inf
            return ky, shape, list(_yield_notes(ky, least))
        if kind == GIVEN:
            break
        if not shapes and kh == MAX_KH:
            return math.inf, None, list(_yield_notes(math.inf, math.inf))
        # With no coefficient to go by, step toward Fs = 1 from wherever the search stands.
        stands = not shapes or shapes[0].solve(soil)[0].fs > 1
        kh = min(ky if shape is not None else 1.5 * kh + 0.1 if stands else 0.6 * kh, MAX_KH)
        search = checked_search(
            case.updated({"pseudo_static.kh": kh}), method, kind, slices, thorough, YIELD_MARGIN
        )
        shapes = [each.shape for each in search.minima()]
    raise ConvergenceError(
        f"the yield coefficient did not converge by the {method} method; try another, or add a "
        "[tension_crack]"
    )


def _yield_notes(ky: float, least_fs: float) -> Iterator[str]:
    if ky > 0 and least_fs < 0.98:
        yield (
            f"At that yield coefficient another surface has Fs = {least_fs:.3f}, but no solution at Fs = 1, "
            "so ky may be too high. Add a [tension_crack], or compare another method."
        )
    if ky == 0:
        yield "Fs is below 1 with no horizontal acceleration, so the yield coefficient is given as 0."
    if ky == math.inf:
        yield f"Fs stays above 1 up to kh = {MAX_KH:g}, so the yield coefficient is unbounded."


def _cloud(search: Search | None) -> tuple[Floats, Floats]:
    parts = [face.cloud(CLOUD // len(search.faces)) for face in search.faces] if search else []
    points, fs = zip((np.empty((0, CLOUD_POINTS, 2)), np.empty(0)), *parts, strict=True)
    return np.concatenate(points), np.concatenate(fs)
