"""The factor of safety and yield coefficient by methods of slices."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from fem_slope.case.key_use import key_warnings, refuse_keys, with_key_notes
from fem_slope.case.messages import require_choice
from fem_slope.case.model import Case
from fem_slope.case.section import present
from fem_slope.case.wording import loading_of, scope_of
from fem_slope.ground.doubts import case_doubts
from fem_slope.ground.properties import mean_properties
from fem_slope.lem import layout
from fem_slope.lem.choices import (
    GIVEN,
    METHODS,
    SIDE_BY_SIDE,
    TITLES,
    UnsuitedMethodError,
    checked_search,
    given_shape,
    require_suited,
    search_kind,
)
from fem_slope.lem.doubts import mechanism_doubts, trial_doubts
from fem_slope.lem.face import SLICES
from fem_slope.lem.mechanism import Mechanism
from fem_slope.lem.restraints import MemberForce
from fem_slope.lem.search.faces import (
    CIRCULAR,
    CLOUD_POINTS,
    GENERAL,
    GOVERNING,
    Search,
)
from fem_slope.lem.search.limits import limit_doubts, search_limits
from fem_slope.lem.thrusts import block_table
from fem_slope.lem.yielding import least_yield
from fem_slope.slip.surface import SlipSurface, follows_base
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import ConvergenceError, InputError
from fem_slope.support.frozen import Frozen
from fem_slope.support.progress import task
from fem_slope.support.provenance import stamped
from fem_slope.support.result import Result
from fem_slope.support.verdict import Assessment, Verdict

MAX_SLICES = 5000
CLOUD = 250
AT_REST = "For the static Fs: "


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
    blocks: Mapping[str, Floats] = field(default_factory=dict)
    """By a transfer-coefficient method: columns for the blocks of the surface, from the head down."""

    @property
    def fs(self) -> float:
        return self.minima[0].fs if self.minima else math.nan if self.declined else math.inf

    @property
    def surface(self) -> SlipSurface | None:
        return self.minima[0].surface if self.minima else None

    @property
    def stages(self) -> tuple[float, ...]:
        return self.minima[0].stages if self.minima else ()

    @property
    def members(self) -> tuple[MemberForce, ...]:
        return self.minima[0].members if self.minima else ()

    def summary(self) -> dict[str, Any]:
        return {
            "fs": self.fs,
            **({"thrust": self.blocks["thrust"].tolist()} if self.blocks else {}),
            **({"members": [vars(each) for each in self.members]} if self.members else {}),
            **({"stages": self.stages} if self.stages else {}),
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
    unused_keys: tuple[str, ...] = ()
    required_fs: float | None = None
    """The Fs at which `thrust` is given; if None, that is the surface's own."""
    at_rest: Assessment | None = None
    """The static Fs of a slope that has more to bear, if [criteria] asks for it."""

    @property
    def verdicts(self) -> tuple[Verdict, ...]:
        found = {"static_fs": self.at_rest} if self.at_rest else {}
        own = tuple(note for note in self.warnings if not note.startswith(AT_REST))
        key = self.case.pseudo_static.criterion(self.case.drawdown is not None)
        found[key] = Assessment(
            self.fs, _basis(self.case, self.method, self.search), own + scope_of(self.case, self.limits)
        )
        return self.case.criteria.judge(found)

    @property
    def members(self) -> tuple[MemberForce, ...]:
        """The force of each on the critical surface, and what limits it."""
        return self.methods[self.method].members

    @property
    def blocks(self) -> Mapping[str, Floats]:
        return self.methods[self.method].blocks

    @property
    def thrust(self) -> tuple[float, ...]:
        """By a transfer-coefficient method: kN/m below each block, from the head down."""
        return tuple(self.blocks["thrust"].tolist()) if self.blocks else ()

    @property
    def follows_base(self) -> bool:
        """Whether the surface is a circle that runs along the base for a stretch."""
        return self.surface is not None and follows_base(self.surface, self.case)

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
    def stages(self) -> tuple[float, ...]:
        """The Fs of each of the three stages of a drawdown, on the critical surface."""
        return self.methods[self.method].stages

    @property
    def flow_failure(self) -> bool | None:
        """Whether the slope cannot stand after a shaking; None unless that was asked."""
        return self.fs < 1 if self.case.pseudo_static.strength == "after-shaking" else None

    @property
    def ky(self) -> float | None:
        """The kh, in g, at which Fs is 1; None unless it was asked for."""
        return self.methods[self.method].ky

    def summary(self) -> dict[str, Any]:
        methods = {name: outcome.summary() for name, outcome in self.methods.items()}
        side_by_side = {"methods": methods} if len(methods) > 1 else {}
        head = {name: getattr(self, name) for name in ("method", "search", "limits", "follows_base")}
        head |= {} if self.flow_failure is None else {"flow_failure": self.flow_failure}
        head |= {} if self.required_fs is None else {"required_fs": self.required_fs}
        return head | methods[self.method] | side_by_side


@stamped
def limit_equilibrium(
    case: Case,
    method: str = "spencer",
    search: str | None = None,
    yield_coefficient: bool = False,
    slices: int = SLICES,
    after_shaking: bool = False,
    required_fs: float | None = None,
) -> LimitEquilibrium:
    """The factor of safety at mean strengths, under the case's pseudo-static coefficients.

    `method` is "ordinary", "bishop", "janbu", "spencer", "morgenstern-price", "zhu-lee" or "all" of
    those; or "transfer-implicit" or "transfer-explicit", which give the thrust at a `required_fs`.
    `search` is "circular", "general", or "governing" for whichever of the two governs. Without it the
    case's own surface is used, or else the governing one. `slices` is the least number: cuts at vertices
    and boundaries add to it. With `after_shaking`, soil below the water has its seismic strength, and all
    that can liquefy has.
    """
    case, dropped = _once_shaken(case) if after_shaking else (case, [])
    refuse_keys(case, "lem")
    require_choice("method", method, [*METHODS, "all"])
    kind = search_kind(case, search)
    if not 10 <= slices <= MAX_SLICES:
        raise InputError(f"slices = {slices} must be from 10 to {MAX_SLICES:,}; the default is {SLICES}")
    if required_fs is not None:
        _check_required(required_fs, method)
    names = SIDE_BY_SIDE if method == "all" else [method]
    outcomes, searches, notes = {}, {}, {}
    with task("Limit equilibrium", len(names)) as advance:
        for name in names:
            try:
                require_suited(case, name, kind)
                outcome, searches[name], notes[name] = _analyse(
                    case, name, kind, slices, yield_coefficient, required_fs
                )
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
    if case.drawdown and outcomes[headline].fs < 1:
        _require_standing_at_full_pool(case, headline, kind, slices)
    warnings = [*dropped, *case_doubts(case), *notes[headline], *(limit_doubts(found) if found else ())]
    for name, outcome in outcomes.items():
        own = [note for note in notes.get(name, []) if not any(note[:30] == seen[:30] for seen in warnings)]
        warnings += [f"{TITLES[name]}: {note}" for note in own]
        warnings += [f"No answer by {name}: {outcome.declined}."] if outcome.declined else []
    if kind == GOVERNING:
        kind = GENERAL if surface and surface.circle is None else CIRCULAR
    limits = search_limits(found) if found else ()
    result = LimitEquilibrium(
        case, headline, kind, outcomes, *_cloud(found), tuple(warnings), limits, required_fs=required_fs
    )
    if case.criteria.static_fs and case.pseudo_static.criterion(bool(case.drawdown)) != "static_fs":
        result = _with_static_fs(result, search, slices)
    if yield_coefficient and case.pseudo_static.strength is None:
        case = case.updated({"pseudo_static.strength": "seismic"})
    return with_key_notes(result, case, "lem", bool(limits))


def _basis(case: Case, method: str, search: str) -> str:
    surface = "given" if search == GIVEN else "critical"
    return f"By the {TITLES[method]} method, on the {surface} surface {loading_of(case)}".strip()


def _with_static_fs(result: LimitEquilibrium, search: str | None, slices: int) -> LimitEquilibrium:
    """So that one report can judge both the static and the seismic Fs."""
    case = result.case.updated({"pseudo_static": {}, "drawdown": None})
    try:
        static = limit_equilibrium(case, result.method, search, slices=slices)
    except ConvergenceError as error:
        return replace(result, warnings=(*result.warnings, f"{AT_REST}{error}."))
    shared = *result.warnings, *key_warnings(result.case, "lem", bool(result.limits))
    notes = tuple(note if note in shared else AT_REST + note for note in static.warnings)
    found = Assessment(
        static.fs, _basis(case, static.method, static.search), notes + scope_of(case, static.limits)
    )
    return replace(result, at_rest=found, warnings=tuple(dict.fromkeys([*result.warnings, *notes])))


def _check_required(required_fs: float, method: str) -> None:
    if not 0 < required_fs < math.inf:
        raise InputError(f"required_fs = {required_fs:g} must be above 0; 1.05 to 1.35 is usual")
    if METHODS.get(method) not in layout.TRANSFER:
        raise InputError(
            "required_fs gives the thrusts of the transfer-implicit or transfer-explicit method; choose "
            "one of those, or size the members with the reinforce command"
        )


def _once_shaken(case: Case) -> tuple[Case, list[str]]:
    seismic = case.pseudo_static
    acting = {"pseudo_static.kh": seismic.kh, "pseudo_static.kv": seismic.kv, "[drawdown]": case.drawdown}
    notes = [f"{key} plays no part after the shaking." for key, value in acting.items() if value]
    if not any(each.changes_when_shaken for each in present(case.materials, case.section).values()):
        notes.append(
            "No material has liquefaction or a seismic_strength, so this is the static Fs; add them."
        )
    return case.updated({"pseudo_static": {"strength": "after-shaking"}, "drawdown": None}), notes


def _require_standing_at_full_pool(case: Case, method: str, kind: str, slices: int) -> None:
    full = case.updated({"drawdown": None, "pseudo_static": {}})
    if (fs := _analyse(full, method, kind, slices, False)[0].fs) < 1:
        raise InputError(
            f"the slope does not stand before the drawdown: at the first water level its Fs is {fs:.3f}. "
            "Check the strengths and the water, or remove [drawdown]"
        )


def _analyse(
    case: Case, method: str, kind: str, slices: int, yield_coefficient: bool, required_fs: float | None = None
) -> tuple[MethodOutcome, Search | None, list[str]]:
    soil, search, trials = mean_properties(case), None, {}
    if kind == GIVEN:
        shape, notes = given_shape(case, method, slices)
        shapes = [shape]
    else:
        search = checked_search(case, method, kind, slices)
        shapes, notes = [found.shape for found in search.minima()], trial_doubts(search)
        trials = {name: search.count(verdict) for name, verdict in layout.VERDICTS.items()}
    outcome = MethodOutcome(tuple(shape.mechanism(soil) for shape in shapes), trials=trials)
    notes += mechanism_doubts(shapes[0], soil, shapes[1:]) if shapes else []
    if shapes and METHODS[method] in layout.TRANSFER:
        outcome = replace(outcome, blocks=block_table(shapes[0], soil, required_fs))
    if search and required_fs:
        notes.append(
            "The thrust is that of the surface with the least Fs, and a deeper one may have more. Give the "
            "surface of the slide as surface.polyline."
        )
    if outcome.fs == math.inf:
        notes.append("Nothing drives the mass in the direction of sliding, so Fs is unbounded.")
    if yield_coefficient:
        ky, yielding, doubts = least_yield(case, method, kind, slices, shapes)
        surface = yielding.mechanism(soil).surface if yielding else None
        outcome = replace(outcome, ky=ky, ky_surface=surface)
        notes += doubts
    return outcome, search, notes


def _cloud(search: Search | None) -> tuple[Floats, Floats]:
    parts = [face.cloud(CLOUD // len(search.faces)) for face in search.faces] if search else []
    points, fs = zip((np.empty((0, CLOUD_POINTS, 2)), np.empty(0)), *parts, strict=True)
    return np.concatenate(points), np.concatenate(fs)
