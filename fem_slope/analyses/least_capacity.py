"""The least capacity of the drawn members that brings a slope to a required Fs or reliability index."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from fem_slope.analyses.failure_probability import FailureProbability, failure_probability
from fem_slope.analyses.limit_equilibrium import LimitEquilibrium, limit_equilibrium
from fem_slope.case.key_use import criteria_of
from fem_slope.case.messages import require_choice
from fem_slope.case.model import Case
from fem_slope.case.quantities import RandomVariable
from fem_slope.case.reinforcement import Member
from fem_slope.ground.properties import mean_properties
from fem_slope.lem.choices import METHODS
from fem_slope.lem.face import SLICES
from fem_slope.lem.mechanism import Mechanism, Shape
from fem_slope.reliability.intervals import normal_tail
from fem_slope.support.errors import ConvergenceError, InputError
from fem_slope.support.progress import task
from fem_slope.support.provenance import stamped
from fem_slope.support.result import Result

PRECISION, OF_AN_INDEX = 0.003, 0.01  # of the capacity; an index is noisier
GROWTH, MOST_GROWTHS, MOST_TRIALS = 2.5, 40, 60
START = 100.0  # kN, for members that are given no capacity
EXPECTED_FAILURES, FEWEST_FAILURES, LEAST_SAMPLES, MOST_SAMPLES = 300, 20, 20_000, 2_000_000
SCALED_CAUSES = ("capacity", "shear", "moment")
REMEDIES = {
    "pull-out": "lengthen their bond",
    "head": "strengthen their heads",
    "soil flow": "set the piles closer",
}


class CapacityTrial(NamedTuple):
    factor: float
    """On the capacities that the search started from."""
    value: float
    """Fs, or the index."""


@dataclass(frozen=True, eq=False)
class LeastCapacity(Result):
    """The result of `least_capacity`."""

    kind: ClassVar[str] = "least_capacity"

    case: Case
    """With the capacities that were found; or, if none will do, the greatest that were tried."""
    measure: str
    """"fs" or "beta"."""
    target: float
    reached: bool
    factor: float | None
    """On the given capacities. It is 0 if the slope needs no members, and None if no capacity will do."""
    value: float
    """The Fs or the index of `case`."""
    method: str
    mechanism: Mechanism | None
    """The critical surface of `case` at mean values; for an index, the one likeliest to fail."""
    trials: tuple[CapacityTrial, ...]
    warnings: tuple[str, ...] = ()
    limits: tuple[str, ...] = ()
    """What each search covered."""
    unused_keys: tuple[str, ...] = ()

    @property
    def capacities(self) -> tuple[float, ...] | None:
        """The mean capacity of each member in kN, and of a pile in shear; None if no capacity will do."""
        return (
            tuple(member.limit(sized_key(member)) for member in self.case.reinforcement)
            if self.reached
            else None
        )

    def summary(self) -> dict[str, Any]:
        names = "reached", "factor", "capacities", "target", "method", "limits"
        return {name: getattr(self, name) for name in names} | {
            self.measure: self.value,
            "surface": self.mechanism and self.mechanism.surface.summary(),
            "members": [vars(each) for each in self.mechanism.members] if self.mechanism else [],
            "trials": [{"factor": factor, self.measure: value} for factor, value in self.trials],
        }


@stamped
def least_capacity(
    case: Case,
    required_fs: float | None = None,
    target_beta: float | None = None,
    method: str | None = None,
    search: str | None = None,
    sampler: str | None = None,
) -> LeastCapacity:
    """Scale the capacity of every member by one factor, and search the slope anew each time.

    A pile's shear and moment capacities are scaled. Bonds, heads and lengths stay as they are drawn.
    `method` and `search` are those of `limit_equilibrium` for a `required_fs`, and those of
    `failure_probability`, with its `sampler`, for a `target_beta`.
    """
    target = _checked_target(case, required_fs, target_beta, sampler)
    if method is not None:
        require_choice("method", method, METHODS)
    unjudged, case = criteria_of(case), case.updated({"criteria": None})
    if target_beta is not None and sampler not in ("form", "subset"):
        case = _with_enough_samples(case, target)
    results: dict[float, LimitEquilibrium | FailureProbability] = {}

    def value(factor: float) -> float:
        if factor not in results:
            trial = with_capacities(case, factor)
            results[factor] = (
                limit_equilibrium(trial, method or "spencer", search)
                if required_fs
                else failure_probability(trial, method, sampler or "monte-carlo", search)
            )
        found = results[factor]
        return found.fs if isinstance(found, LimitEquilibrium) else found.beta

    def exhausted(factor: float) -> bool:
        """No member of the surface that governs would hold more, and the last trial gained nothing."""
        forces = getattr(_governing(results[factor]), "members", ())
        stalled = value(factor) < value(factor / GROWTH) + 0.002 if factor > 1 else False
        return stalled and not any(each.limited_by in SCALED_CAUSES for each in forces)

    with task("Sizing the members"):
        factor, reached = _least(value, exhausted, target, PRECISION if required_fs else OF_AN_INDEX)
    last, measure = results[factor], "fs" if required_fs else "beta"
    mechanism, notes = _governing(last), list(last.warnings)
    if not reached:
        notes.insert(0, _why_not(measure, target, value(factor), mechanism))
    notes += _prestress_doubts(case, last.case) if reached and factor else []
    trials = tuple(CapacityTrial(each, value(each)) for each in sorted(results))
    return LeastCapacity(
        last.case,
        measure,
        target,
        reached,
        factor if reached else None,
        value(factor),
        last.method,
        mechanism,
        trials,
        tuple(notes),
        last.limits,
        (*last.unused_keys, *unjudged),
    )


def _checked_target(
    case: Case, required_fs: float | None, target_beta: float | None, sampler: str | None
) -> float:
    if not case.reinforcement:
        raise InputError("the case has no members to size; draw some under [[reinforcement]]")
    given = {"required_fs": required_fs, "target_beta": target_beta}
    if len(asked := [(name, value) for name, value in given.items() if value is not None]) != 1:
        raise InputError("give one of required_fs and target_beta, as in --required-fs 1.3")
    name, target = asked[0]
    if not 0 < target < 20:
        raise InputError(f"{name} = {target:g} must be above 0 and below 20")
    if required_fs and sampler is not None:
        raise InputError("a sampler serves only target_beta; remove it")
    return float(target)


def _with_enough_samples(case: Case, target: float) -> Case:
    wanted = min(max(round(EXPECTED_FAILURES / normal_tail(target), -3), LEAST_SAMPLES), MOST_SAMPLES)
    samples = case.reliability.samples or int(wanted)
    if samples * normal_tail(target) < FEWEST_FAILURES:
        raise InputError(
            f"at an index of {target:g}, fewer than {FEWEST_FAILURES} of {samples:,} samples would fail; "
            "raise reliability.samples, or use the subset or the form sampler"
        )
    return case.updated({"reliability.samples": samples})


def sized_key(member: Member) -> str:
    if not member.is_pile:
        return "capacity"
    return (
        "moment_capacity"
        if member.shear_capacity is None and member.moment_capacity is not None
        else "shear_capacity"
    )


def with_capacities(case: Case, factor: float) -> Case:
    """A random one keeps its coefficient of variation. One that is 0 or missing starts from the others'."""
    given = [value for each in case.reinforcement if 0 < (value := each.limit(sized_key(each))) < math.inf]
    usual, members = sum(given) / len(given) if given else START, []
    for member in case.reinforcement:
        keys = member.model_dump(exclude_none=True)
        for key in {sized_key(member), *["moment_capacity"] * ("moment_capacity" in keys)}:
            mean = factor * (member.limit(key) if 0 < member.limit(key) < math.inf else usual)
            keys[key] = mean
            if mean and isinstance(variable := member.given(key), RandomVariable) and variable.moments[0]:
                cov = variable.moments[1] / variable.moments[0]
                keys[key] = {"mean": mean, "cov": cov, "distribution": variable.distribution}
            if member.prestress:
                keys["prestress"] = min(member.prestress, mean)
        members.append(keys)
    return case.updated({"reinforcement": members})


def _least(
    value: Callable[[float], float], exhausted: Callable[[float], bool], target: float, precision: float
) -> tuple[float, bool]:
    """The least factor that reaches the target; or the last that was tried, and False."""
    low, high = 0.0, 1.0
    try:
        if value(low) >= target:
            return low, True
    except (ConvergenceError, InputError):  # a method may have no answer for a wall without its members
        low = 1e-3
    for growth in range(MOST_GROWTHS + 1):
        if value(high) >= target:
            break
        if exhausted(high) or growth == MOST_GROWTHS:
            return high, False
        low, high = high, GROWTH * high
    for trial in range(MOST_TRIALS):
        if high - low <= precision * high:
            break
        # Past the capacity at which the surface moves on, the answer is flat; so every third trial halves.
        share = 0.5
        if trial % 3 < 2 and (low or trial) and math.isfinite(gain := value(high) - value(low)):
            least = min(0.6 * precision * high / (high - low), 0.5)
            share = min(max((target - value(low)) / gain, least), 1 - least)
        middle = low + share * (high - low)
        low, high = (low, middle) if value(middle) >= target else (middle, high)
    return high, True


def _governing(result: LimitEquilibrium | FailureProbability) -> Mechanism | None:
    if isinstance(result, LimitEquilibrium):
        return next(iter(result.minima), None)
    if not result.mechanisms or not math.isfinite((mode := result.mechanisms[0]).fs):
        return result.at_mean
    return Shape.given(result.case, mode.surface, METHODS[mode.method], SLICES).mechanism(
        mean_properties(result.case)
    )


def _why_not(measure: str, target: float, best: float, mechanism: Mechanism | None) -> str:
    causes = {each.limited_by for each in mechanism.members if each.limited_by} if mechanism else set()
    reason = "the surface has moved past the members. Lengthen them, or add some where it runs"
    if remedies := {cause: remedy for cause, remedy in REMEDIES.items() if cause in causes}:
        reason = (
            f"the members that the surface cuts are limited by {' and '.join(remedies)}. "
            f"{', '.join(remedies.values()).capitalize()}, or add more"
        )
    name = "Fs" if measure == "fs" else "β"
    return f"No capacity reaches {name} = {target:g}: it stops at {best:.3f}, because {reason}."


def _prestress_doubts(given: Case, found: Case) -> list[str]:
    pairs = zip(given.reinforcement, found.reinforcement, strict=True)
    if all(first.prestress == second.prestress for first, second in pairs):
        return []
    return ["The capacity that was found is below the prestress that was given; lower the prestress with it."]
