"""The two comparisons of Tong et al. (2024): measures of reliability, and directions of shaking."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from fem_slope.case.key_use import criteria_of
from fem_slope.case.model import Case
from fem_slope.ground.variability import has_random_strength
from fem_slope.motion.shaking import shaking_of
from fem_slope.studies.catalogue import analysis_job
from fem_slope.studies.execution.jobs import Job, Outcome
from fem_slope.studies.execution.store import Store, case_digests, shaking_digest
from fem_slope.studies.notes import once_each
from fem_slope.support.errors import ConvergenceError, InputError
from fem_slope.support.result import Result

DIRECTIONS = ("none", "vertical", "horizontal", "both")
MEASURES = {"overall": "p_so", "mean": "ps_mean", "least": "ps_min", "throughout": "ps_throughout"}


@dataclass(frozen=True, eq=False)
class Comparison(Result):
    """Reliabilities side by side, for each response model."""

    kind: ClassVar[str] = "comparison"
    case: Case
    compare: str
    """Either "measures" or "load-cases"."""
    reliability: Mapping[str, Mapping[str, float]]
    """By response model, then by measure or load case. The first is that of the slope at rest."""
    outputs: Mapping[str, Mapping[str, Any]]
    """The single values of each run's summary."""
    kh: float | None
    """The coefficient of the pseudo-static measure."""
    computed: int
    warnings: tuple[str, ...]
    unused_keys: tuple[str, ...] = ()

    @property
    def percent_lost(self) -> dict[str, dict[str, float | None]]:
        """The loss against the slope at rest, as a percentage of its reliability."""
        lost = {}
        for model, values in self.reliability.items():
            at_rest = next(iter(values.values()))
            lost[model] = {
                name: 100 * (1 - each / at_rest) if at_rest else None for name, each in values.items()
            }
        return lost

    def summary(self) -> dict[str, Any]:
        return {
            "compare": self.compare,
            "runs": len(self.outputs),
            "failed": 0,  # a comparison with a run missing is not made
            "computed": self.computed,
            "reliability": self.reliability,
            "percent_lost": self.percent_lost,
            **({} if self.kh is None else {"kh": self.kh}),
            "outputs": self.outputs,
        }


def compare_load_cases(case: Case, store: Store) -> Comparison:
    """Overall reliability with no shaking, with each direction alone, and with both."""
    if case.motion is None or case.motion.horizontal is None or case.motion.vertical is None:
        raise InputError(
            'the four load cases need motion.horizontal and motion.vertical, such as "el-centro-180" and '
            '"el-centro-up"'
        )
    jobs, inputs = [], {}
    for name in DIRECTIONS:
        variant = case.updated({"motion.directions": name})
        shaking = shaking_of(variant)
        inputs["a record"] = shaking_digest(shaking)  # the last holds both records
        jobs.append(analysis_job(name, "run", variant, {}, shaking))
    outputs, computed, warnings = _complete(case, "load-cases", jobs[::-1], inputs, store)
    reliability: dict[str, dict[str, float]] = {
        model: {name: outputs[name][f"responses.{model}.p_so"] for name in DIRECTIONS}
        for model in case.dynamics.models
    }
    ordered = {name: outputs[name] for name in DIRECTIONS}
    return Comparison(case, "load-cases", reliability, ordered, None, computed, warnings, criteria_of(case))


def compare_measures(case: Case, store: Store) -> Comparison:
    """Overall reliability beside the static, pseudo-static, mean and least."""
    shaking = shaking_of(case)
    if not has_random_strength(case):
        raise InputError(
            "no strength is random, so there are no reliabilities to compare; give one a deviation, "
            "as in cohesion = { mean = 15, std = 3 }"
        )
    kh, notes = case.pseudo_static.kh, []
    if kh == 0:
        kh = float(abs(shaking.horizontal).max()) / 2
        notes.append(f"pseudo_static.kh is not set, so it is taken as half the horizontal peak: {kh:.3g}.")
    jobs = [
        analysis_job("shaken", "run", case.updated({"pseudo_static": None}), {}, shaking),
        analysis_job("pseudo-static", "reliability", case.updated({"pseudo_static.kh": kh}), {}, None),
    ]
    outputs, computed, warnings = _complete(
        case, "measures", jobs, {"a record": shaking_digest(shaking)}, store
    )
    shaken = outputs["shaken"]
    reliability: dict[str, dict[str, float]] = {
        model: {"static": shaken["static.ps"], "pseudo-static": 1 - outputs["pseudo-static"]["pf"]}
        | {name: shaken[f"responses.{model}.{index}"] for name, index in MEASURES.items()}
        for model in case.dynamics.models
    }
    return Comparison(
        case, "measures", reliability, outputs, kh, computed, (*notes, *warnings), criteria_of(case)
    )


def _complete(
    case: Case, compare: str, jobs: list[Job], inputs: dict[str, str], store: Store
) -> tuple[dict[str, Outcome], int, tuple[str, ...]]:
    """The outputs of each job, how many were computed now, and their warnings."""

    def needed(missing: set[str]) -> Iterator[Job]:
        return (job for job in jobs if job.runs[0] in missing)

    store.claim({"the kind of study": compare, **case_digests(case), **inputs})
    names = [job.runs[0] for job in jobs]
    computed = len(store.complete(names, needed))
    store.require_some_result(names)
    outcomes = {name: store[name] for name in names}
    for name, outcome in outcomes.items():
        if outcome["status"] != "done":
            kind = InputError if outcome.get("cause") == "input" else ConvergenceError
            raise kind(f"the {name!r} run of the comparison gave no result: {outcome['message']}")
    labelled = [(f"The {name} run", note) for name in names for note in outcomes[name]["warnings"]]
    warnings = once_each(labelled, len(names))
    return {name: outcome["outputs"] for name, outcome in outcomes.items()}, computed, tuple(warnings)
