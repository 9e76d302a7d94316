"""The static or pseudo-static probability of failure, by methods of slices."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from fem_slope.case.key_table import has_random_bedding
from fem_slope.case.key_use import refuse_keys, with_key_notes
from fem_slope.case.messages import require_choice
from fem_slope.case.model import Case
from fem_slope.case.wording import loading_of, scope_of
from fem_slope.ground.doubts import case_doubts
from fem_slope.ground.properties import mean_properties
from fem_slope.ground.variability import Variability
from fem_slope.lem import layout
from fem_slope.lem.choices import METHODS, TITLES, is_polyline
from fem_slope.lem.mechanism import Mechanism
from fem_slope.lem.samples.limit_states import (
    FIXED,
    SYSTEM,
    FixedSurface,
    OwnSurfaces,
    SeveralSurfaces,
    SlopeLimitState,
    sampling_method,
    sampling_search,
    survey,
)
from fem_slope.lem.samples.mechanisms import WITHIN_REACH
from fem_slope.lem.search.faces import CIRCULAR, GENERAL, keeps_to_circles
from fem_slope.reliability.estimate import Estimate, Sampler
from fem_slope.reliability.form import Form
from fem_slope.reliability.levels import MOST_VALUES, check_size
from fem_slope.reliability.samplers import MonteCarlo, WeightedUniform
from fem_slope.reliability.subset import SubsetSimulation
from fem_slope.slip.surface import SlipSurface
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.frozen import Frozen
from fem_slope.support.provenance import stamped
from fem_slope.support.result import Result
from fem_slope.support.verdict import Assessment, Verdict

SAMPLERS = ("monte-carlo", "weighted-uniform", "subset", "form")
SAMPLES, SEARCHED_SAMPLES = 1_000_000, 20_000
LEVEL_SAMPLES, SEARCHED_LEVEL_SAMPLES = 100_000, 4_000


@dataclass(frozen=True, eq=False)
class FailureMode(Frozen):
    """A surface that adds to the probability of failure."""

    surface: SlipSurface
    method: str
    fs: float
    """At mean values."""
    beta: float
    """Of this surface alone, to first order, and without random fields."""

    def summary(self) -> dict[str, Any]:
        return {"fs": self.fs, "beta": self.beta, "method": self.method, "surface": self.surface.summary()}


@dataclass(frozen=True, eq=False)
class FailureProbability(Result):
    """The result of `failure_probability`."""

    kind: ClassVar[str] = "failure_probability"
    case: Case
    method: str
    sampler: str
    search: str
    at_mean: Mechanism
    """The given or critical surface at mean strengths."""
    estimate: Estimate
    """What the sampler returned. Its margins are Fs - 1."""
    clipped: float
    """The share of the evaluated samples in which a draw was clipped to its physical range."""
    failed_surfaces: tuple[Floats, ...] = field(repr=False)
    """With a search, the points of the surfaces of the first samples that failed."""
    warnings: tuple[str, ...]
    mechanisms: tuple[FailureMode, ...] = ()
    """With the "system" search, the surfaces that every sample is tried on, the likeliest to fail first."""
    limits: tuple[str, ...] = ()
    """What the search covered."""
    unused_keys: tuple[str, ...] = ()

    @property
    def pf(self) -> float:
        """The probability that Fs is at most 1; an upper bound if no sample failed."""
        return self.estimate.pf

    @property
    def pf_interval(self) -> tuple[float, float] | None:
        """95 % confidence; None for FORM."""
        return self.estimate.interval

    @property
    def beta(self) -> float:
        """The reliability index -Φ⁻¹(pf)."""
        return self.estimate.beta

    @property
    def fs_mean(self) -> float | None:
        return None if self.estimate.margin_mean is None else 1 + self.estimate.margin_mean

    @property
    def fs_std(self) -> float | None:
        return self.estimate.margin_std

    @property
    def beta_moments(self) -> float | None:
        """The reliability index (mean Fs - 1) / std Fs."""
        mean, std = self.estimate.margin_mean, self.estimate.margin_std
        return None if mean is None or not std else mean / std

    @property
    def verdicts(self) -> tuple[Verdict, ...]:
        basis = f"By {self.sampler} and the {TITLES[self.method]} method {loading_of(self.case)}".strip()
        basis += ", with its 95 % interval" * (self.pf_interval is not None)
        found = Assessment(self.pf, basis, self.warnings + scope_of(self.case, self.limits), self.pf_interval)
        return self.case.criteria.judge({"failure_probability": found})

    def summary(self) -> dict[str, Any]:
        estimate = self.estimate
        return {
            "method": self.method,
            "sampler": self.sampler,
            "search": self.search,
            "limits": self.limits,
            "pf": self.pf,
            "pf_interval": self.pf_interval,
            "pf_is_bound": estimate.is_bound,
            "beta": self.beta,
            "beta_moments": self.beta_moments,
            "fs_mean": self.fs_mean,
            "fs_std": self.fs_std,
            "fs": self.at_mean.fs,
            "surface": self.at_mean.surface.summary(),
            "mechanisms": [mode.summary() for mode in self.mechanisms],
            "samples": estimate.evaluations,
            "failures": estimate.failures,
            "not_converged": estimate.unresolved,
            "clipped": self.clipped,
            "design_point": estimate.design_point,
            "sensitivities": estimate.sensitivities,
            "shifts": estimate.shifts,
            "levels": estimate.levels and len(estimate.levels.solution),
        }


@stamped
def failure_probability(
    case: Case, method: str | None = None, sampler: str | Sampler = "monte-carlo", search: str | None = None
) -> FailureProbability:
    """The probability that Fs is at most 1, under the case's pseudo-static coefficients.

    `method` defaults to "bishop" on circles and "spencer" on polylines. `sampler` is "monte-carlo",
    "weighted-uniform", "subset", "form", or a function of your own. `search` is "system" (every mechanism
    that contributes), "fixed" (the given surface, or the critical circle at mean strengths), or "circular" or
    "general" for each sample's own critical surface. The default is the given surface, or else "system".
    """
    refuse_keys(case, "reliability")
    search = sampling_search(case, search)
    if isinstance(sampler, str):
        require_choice("sampler", sampler, SAMPLERS)
    first_order = sampler == "form" or isinstance(sampler, Form)
    state, method, search, modes = _limit_state(case, method, search, first_order)
    draw = (
        _named_sampler(case, sampler, search, state.inputs.variables.size)
        if isinstance(sampler, str)
        else sampler
    )
    name = sampler if isinstance(sampler, str) else getattr(sampler, "__name__", type(sampler).__name__)
    estimate = draw(state.inputs.variables, state)
    if not isinstance(estimate, Estimate):
        raise InputError(f"the sampler {name} returned {type(estimate).__name__}; it must return an Estimate")
    notes = [*case_doubts(case), *state.inputs.warnings, *estimate.warnings, *state.notes()]
    if estimate.unresolved and method in ("spencer", "morgenstern-price"):
        other = "janbu" if search != SYSTEM and is_polyline(case, search) else "bishop"
        notes.append(
            "The usual cause of unsolved samples is tension at the head of the surface, which no interslice "
            f"forces can balance. Add a [tension_crack], or use the {other} method."
        )
    if first_order and isinstance(state, OwnSurfaces):
        notes.append(
            "With this search FORM follows one way of failing. Where a slope has several, its probability "
            "is too low: use the default search."
        )
    if not isinstance(state, OwnSurfaces) and state.inputs.has_fields:
        notes.append(
            "In a random field the weakest surface moves, so a fixed one gives too low a probability. "
            "Use the monte-carlo or subset sampler with --search circular."
        )
    if state.limits and not isinstance(state, OwnSurfaces) and has_random_bedding(case):
        notes.append(
            "The weakest surface turns with anisotropy.angle, so fixed ones give far too low a probability. "
            "Use the monte-carlo sampler with the default search."
        )
    if (weights := estimate.weights) is not None and len(weights) == state.evaluations:
        clipped = float(weights @ np.concatenate(state.clipped))
    else:
        clipped = sum(int(part.sum()) for part in state.clipped) / max(state.evaluations, 1)
    if clipped > 0.01 and not first_order:
        notes.append(
            f"In {100 * clipped:.1f} % of the samples a draw fell "
            "outside its physical range and was clipped. "
            'A "lognormal" distribution is never negative.'
        )
    if math.isinf(state.at_mean.fs):
        notes.append("Nothing drives the mass at mean values, so Fs is unbounded there.")
    failed = state.surfaces(estimate.failed_values) if isinstance(state, OwnSurfaces) else ()
    result = FailureProbability(
        case,
        method,
        name,
        search,
        state.at_mean,
        estimate,
        clipped,
        failed,
        tuple(notes),
        modes,
        state.limits,
    )
    if first_order or not isinstance(sampler, str):
        given = case.reliability.model_dump(include={"samples", "seed"}, exclude_defaults=True)
        result = replace(result, unused_keys=tuple(f"reliability.{key}" for key in given))
    return with_key_notes(result, case, "reliability", bool(state.limits))


def _limit_state(
    case: Case, method: str | None, search: str, first_order: bool
) -> tuple[SlopeLimitState, str, str, tuple[FailureMode, ...]]:
    """The limit state, with the method and the search that it comes to use, and its mechanisms."""
    chosen = sampling_method(case, method, search)
    if search == FIXED:
        return FixedSurface.of(case, chosen), chosen, search, ()
    if search != SYSTEM:
        return OwnSurfaces(case, chosen, search), chosen, search, ()
    if has_random_bedding(case) and not first_order:
        # A surface that follows the bedding is weak at one angle, and at no other.
        circles = keeps_to_circles(case, METHODS[method or "spencer"])
        return _limit_state(case, method, CIRCULAR if circles else GENERAL, first_order)
    found, limits, notes = survey(case, method)
    if Variability(case).has_fields and not first_order:
        # In a random field no few surfaces stand for the rest.
        own = CIRCULAR if all(way.is_circle for way in found.contributing) else GENERAL
        return _limit_state(case, method, own, first_order)
    # The surface at mean values may be too far from failing to have a design point.
    reach = max(found.contributing[0].beta, 0) + WITHIN_REACH if first_order else math.inf
    ways = [way for way in found.contributing if way.beta < reach]
    state = SeveralSurfaces(case, [way.shape for way in ways], found.at_mean, notes)
    state.limits, modes = limits, []
    for way in ways:
        mechanism, used = way.shape.mechanism(mean_properties(case)), way.face.problem.settings.method
        if math.isnan(mechanism.fs):  # it has a root only in weaker soil
            mechanism = way.shape.using(method=layout.JANBU).mechanism(mean_properties(case))
        modes.append(FailureMode(mechanism.surface, list(METHODS)[used], mechanism.fs, way.beta))
    return state, modes[0].method, search, tuple(modes)


def _named_sampler(case: Case, name: str, search: str, dimensions: int) -> Sampler:
    searched = search in (CIRCULAR, GENERAL)
    samples = case.reliability.samples or (SEARCHED_SAMPLES if searched else SAMPLES)
    if name == "subset":
        usual = min(SEARCHED_LEVEL_SAMPLES if searched else LEVEL_SAMPLES, MOST_VALUES // 10 // dimensions)
        samples = case.reliability.samples or max(usual, 250)
        check_size(samples, dimensions, "reliability.samples")
        return SubsetSimulation(samples, case.reliability.seed)
    if name == "form":
        # A search leaves a little noise in Fs, which a small step would take for a gradient.
        return Form(step=0.2, tolerance=0.02) if searched else Form()
    return (MonteCarlo if name == "monte-carlo" else WeightedUniform)(samples, case.reliability.seed)
