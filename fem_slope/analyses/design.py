"""Partial factors on strength, and the retaining load that brings a surface to a target index."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from fem_slope.case.key_use import refuse_keys, with_key_notes
from fem_slope.case.model import Case
from fem_slope.ground.doubts import case_doubts
from fem_slope.ground.properties import mean_properties
from fem_slope.ground.variability import Variability, strength_variability
from fem_slope.lem import layout
from fem_slope.lem.choices import checked_search
from fem_slope.lem.doubts import search_doubts
from fem_slope.lem.face import SLICES, Face
from fem_slope.lem.mechanism import Shape
from fem_slope.lem.resistance import Resistance, Resolver
from fem_slope.lem.samples.limit_states import FIXED, sampling_search, survey
from fem_slope.lem.samples.mechanisms import Way
from fem_slope.lem.search.faces import CIRCULAR
from fem_slope.lem.search.limits import search_limits
from fem_slope.reliability.estimate import Estimate, LimitState, require_random
from fem_slope.reliability.intervals import normal_tail, reliability_index
from fem_slope.reliability.partial_factors import partial_factors, separation
from fem_slope.reliability.samplers import MonteCarlo
from fem_slope.slip.surface import SlipSurface, given_masses
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.provenance import stamped
from fem_slope.support.result import Result

MAX_BETA = 8.0
MOVED = 3
# By default the check draws enough samples to expect this many failures, within these bounds.
EXPECTED_FAILURES, LEAST_SAMPLES, MOST_SAMPLES = 200, 1_000_000, 10_000_000


class MaterialFactors(NamedTuple):
    """One material's part of the surface: its length L (m) and effective normal force N (kN/m)."""

    length: float
    normal_force: float
    separation_c: float
    separation_f: float
    gamma_c: float
    gamma_f: float


@dataclass(frozen=True, eq=False)
class Design(Result):
    """The result of `design`. Forces are in kN/m, along the surface."""

    kind: ClassVar[str] = "design"
    case: Case
    target_beta: float
    surface: SlipSurface
    materials: Mapping[str, MaterialFactors]
    gamma_c: float
    """The factor on cohesion; with several materials, on the sum of their cohesive resistances."""
    gamma_f: float
    """The same for tan φ."""
    driving: float
    resisting: float
    """At mean strengths."""
    design_resistance: float
    retaining_load: float
    """Zero when the slope needs none."""
    pf: float
    """With the retaining load, by Monte Carlo. An upper bound when `failures` is 0."""
    pf_interval: tuple[float, float]
    failures: int
    samples: int
    warnings: tuple[str, ...] = ()
    limits: tuple[str, ...] = ()
    """What the search covered."""
    unused_keys: tuple[str, ...] = ()

    @property
    def beta_achieved(self) -> float:
        """-Φ⁻¹(pf); a lower bound when no sample failed."""
        return reliability_index(self.pf)

    @property
    def beta_interval(self) -> tuple[float, float]:
        return reliability_index(self.pf_interval[1]), reliability_index(self.pf_interval[0])

    @property
    def length(self) -> float:
        return sum(part.length for part in self.materials.values())

    def summary(self) -> dict[str, Any]:
        names = "target_beta gamma_c gamma_f retaining_load beta_achieved beta_interval pf pf_interval"
        names += " failures samples driving resisting design_resistance length limits"
        return {name: getattr(self, name) for name in names.split()} | {
            "materials": {name: part._asdict() for name, part in self.materials.items()},
            "surface": self.surface.summary(),
        }


@stamped
def design(case: Case, target_beta: float, search: str | None = None) -> Design:
    """Size a retaining load for the case's surface, or else for the mechanism that needs the greatest.

    Each slice's weight, loads and pseudo-static forces are resolved along and across its base. `search` is
    "system" for every mechanism, "circular" or "general" for those of one shape, or "fixed" for the given
    surface or the critical circle at mean strengths.
    """
    if isinstance(target_beta, bool | str) or not 0 < target_beta <= MAX_BETA:
        raise InputError(
            f"target_beta = {target_beta}: must be above 0 and at most {MAX_BETA:g}; 3.2 is usual"
        )
    refuse_keys(case, "design")
    search = sampling_search(case, search)
    inputs = strength_variability(case)
    if not len(inputs.variables) and any(member.varying for member in case.reinforcement):
        raise InputError(
            "only the members are random, and partial factors are found for the soil; use the reinforce "
            "command with --target-beta"
        )
    require_random(inputs.variables)
    resolve = Resolver(case, inputs)
    (found, separations, covs, factors), limits, notes = _governing(
        case, search, lambda shape: _balance(resolve(shape), target_beta)
    )
    if not separations.any():
        raise InputError(
            "nothing is random along the surface, so it has no reliability index; give a deviation to the "
            "strength of a material that it passes through"
        )
    _require_reachable(target_beta, (separations * covs)[found.deviations > 0])
    shape, driving = found.shape, found.driving
    at_mean, factored = found.means.sum(axis=0), (found.means * factors).sum(axis=0)
    load = max(0.0, driving - float(factored.sum()))
    estimate = _check(case, inputs, resolve.margins(found, driving - load), target_beta)
    surface = shape.face.surface(shape.solve(mean_properties(case))[1], shape.arc)
    warnings = [*case_doubts(case), *inputs.warnings, *notes]
    gamma_c, gamma_f = np.divide(factored, at_mean, out=np.ones(2), where=at_mean > 0).tolist()
    parts = np.hstack([found.extent, separations, factors]).tolist()
    assert estimate.interval is not None
    result = Design(
        case=case,
        target_beta=float(target_beta),
        surface=surface,
        materials={
            name: MaterialFactors(*part) for name, part in zip(case.materials, parts, strict=True) if part[0]
        },
        gamma_c=gamma_c,
        gamma_f=gamma_f,
        driving=driving,
        resisting=float(at_mean.sum()),
        design_resistance=float(factored.sum()),
        retaining_load=load,
        pf=estimate.pf,
        pf_interval=estimate.interval,
        failures=estimate.failures,
        samples=estimate.evaluations,
        warnings=(*warnings, *estimate.warnings, *_doubts(estimate, target_beta, factors)),
        limits=limits,
    )
    return with_key_notes(result, case, "design", bool(limits))


class _Balance(NamedTuple):
    """The factors on one surface. Arrays have a row for each material, and columns for c and tan φ."""

    found: Resistance
    separations: Floats
    covs: Floats
    factors: Floats

    @property
    def urgency(self) -> float:
        """The load that is lacking; where none is, how near the drive comes to the resistance, below zero."""
        driving, resistance = self.found.driving, float((self.found.means * self.factors).sum())
        return driving - resistance if driving >= resistance else driving / resistance - 1


_Balancer = Callable[[Shape], _Balance | None]


def _balance(found: Resistance | None, target_beta: float) -> _Balance | None:
    if found is None:
        return None
    scatter = found.deviations
    covs = np.divide(scatter, found.means, out=np.zeros_like(scatter), where=found.means > 0)
    separations, scale = np.zeros_like(scatter), np.outer(scatter, scatter)
    if found.covariance.sum() > 1e-12 * (scatter**2).sum():
        correlation = np.divide(found.covariance, scale, out=np.zeros_like(scale), where=scale > 0)
        separations = separation(scatter.ravel(), correlation).reshape(-1, 2)
    return _Balance(found, separations, covs, partial_factors(separations, covs, target_beta))


def _governing(case: Case, search: str, balance: _Balancer) -> tuple[_Balance, tuple[str, ...], list[str]]:
    """The surface to design for, what the search for it covered, and warnings."""
    if search != FIXED:
        found, limits, notes = survey(case, None, search)
        return _most_urgent(found.candidates, balance), limits, notes
    if case.surface.circle or case.surface.polyline:
        surface, *others = given_masses(case)
        shape, limits = Shape.given(case, surface, layout.ORDINARY, SLICES), ()
        notes = ["The given surface cuts off several masses; the most strongly driven is used."] * bool(
            others
        )
    else:
        circles = checked_search(case, "ordinary", CIRCULAR)
        if not (minima := circles.minima()):
            raise InputError(
                "nothing drives any surface, so no load is needed; add a load or pseudo_static.kh"
            )
        shape = minima[0].shape
        limits = ("only the circle that is critical by the Ordinary method", *search_limits(circles)[1:])
        notes = ["A deeper surface may need a greater load than this circle; the default search finds it."]
        notes += search_doubts(circles)
    if (forces := balance(shape)) is None:
        raise InputError("the given surface leaves the soil or runs into a step in the base; move it")
    return forces, limits, notes


def _most_urgent(ways: list[Way], balance: _Balancer) -> _Balance:
    """A large mass may lack more than a small one with a lower Fs, so the best circles are moved to suit."""
    from scipy.optimize import minimize

    def ease(trial: Floats, face: Face) -> float:
        shape = Shape.of_circle(face, trial)
        forces = balance(shape) if shape.arc.radius > 0 else None
        return -forces.urgency if forces else math.inf

    shapes = [way.shape for way in ways]
    circles = sorted((way for way in ways if way.is_circle), key=lambda way: ease(way.trial, way.face))
    for way in circles[:MOVED]:
        steps = 0.08 * np.diag([way.trial[0] - way.trial[1], way.trial[1] - way.trial[0], 1.0])
        options = {
            "initial_simplex": way.trial + np.vstack([np.zeros(3), steps]),
            "maxfev": 300,
            "xatol": 0.01,
        }
        moved = minimize(ease, way.trial, (way.face,), "Nelder-Mead", options=options).x
        shapes.append(Shape.of_circle(way.face, moved))
    return max(filter(None, map(balance, shapes)), key=lambda forces: forces.urgency)


def _require_reachable(target_beta: float, loss_per_beta: Floats) -> None:
    """Once every random strength is factored down to nothing, a higher index changes nothing."""
    if loss_per_beta.min() > 0 and target_beta * loss_per_beta.min() > 1:
        raise InputError(
            f"target_beta = {target_beta:g} cannot be reached by partial factors: at "
            f"{1 / loss_per_beta.min():.2f} they already take away all the random strength; "
            "lower the target, or narrow the scatter with more tests"
        )


def _check(case: Case, inputs: Variability, margins: LimitState, target_beta: float) -> Estimate:
    """Monte Carlo on Z = R + R0 - S."""
    wanted = round(EXPECTED_FAILURES / normal_tail(target_beta), -6)
    samples = case.reliability.samples or int(min(max(wanted, LEAST_SAMPLES), MOST_SAMPLES))
    return MonteCarlo(samples, case.reliability.seed)(inputs.variables, margins)


def _doubts(estimate: Estimate, target_beta: float, factors: Floats) -> list[str]:
    notes = []
    assert estimate.interval is not None
    if reliability_index(estimate.interval[0]) < target_beta - 0.05:
        notes.append(
            f"The design achieves an index of only {estimate.beta:.2f}: the partial factors assume normal "
            "strengths that are never negative. Raise the target until you achieve the index you need."
        )
    if (factors > 1).any():
        notes.append(
            "A partial factor is above 1, because a negative correlation offsets that strength's scatter."
        )
    return notes
