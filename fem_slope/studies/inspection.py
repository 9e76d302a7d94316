"""Check a case, and read and check all that its study will, without running it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from fem_slope.analyses.check import Check, check_slope
from fem_slope.analyses.failure_probability import SAMPLERS
from fem_slope.case.key_use import refuse_keys
from fem_slope.case.messages import require_choice
from fem_slope.case.model import Case
from fem_slope.case.study import Study
from fem_slope.ground.doubts import case_doubts
from fem_slope.ground.stiffness import require_dynamic_properties
from fem_slope.lem.choices import METHODS, search_kind
from fem_slope.lem.samples.limit_states import sampling_search
from fem_slope.slip.surface import given_surface
from fem_slope.studies.notes import once_each
from fem_slope.studies.samples.plan import plan_samples
from fem_slope.studies.suite import study_of
from fem_slope.studies.sweep import SweepPlan
from fem_slope.support.errors import InputError
from fem_slope.support.provenance import stamped


@stamped
def check_case(case: Case) -> Check:
    """Read the case's files, cut its surface and make its mesh. Raises `InputError` at the first fault."""
    checked = check_slope(case)
    study = study_of(case)
    more = _inspect(case, study, checked.warnings) if study else []
    return replace(checked, warnings=(*checked.warnings, *more))


def _inspect(case: Case, study: Study, said: tuple[str, ...]) -> list[str]:
    """The warnings that are not `said` already. A fault that would stop the study is raised."""
    if study.analysis == "samples":
        quakes = plan_samples(case, study).quakes
        runs, notes = (
            len(quakes),
            [(f"With {each.label}", note) for each in quakes for note in each.shaking.warnings],
        )
    else:
        plan = SweepPlan(case, study)
        runs, notes = len(plan.runs), list(_sweep_notes(plan))
    return once_each([(label, note) for label, note in notes if note not in said], runs)


def _sweep_notes(plan: SweepPlan) -> Iterator[tuple[str, str]]:
    for run in plan.runs.values():
        variant, shaking = plan.prepare(run)
        _check_choices(plan.study.analysis, variant, run.options)
        notes = [*case_doubts(variant), *(shaking.warnings if shaking else ())]
        try:
            given_surface(variant)
            refuse_keys(variant, plan.study.analysis)
            if plan.study.analysis == "run":
                require_dynamic_properties(variant)
        except InputError as error:  # the other runs of the sweep go on
            notes.append(f"The study will get no result here: {error}.")
        yield from ((f"With {run.label}", note) for note in notes)


def _check_choices(analysis: str, case: Case, options: Mapping[str, Any]) -> None:
    choices = {"method": [*METHODS, *["all"] * (analysis == "lem")], "sampler": list(SAMPLERS)}
    for name in choices.keys() & options.keys():
        require_choice(f"study.options.{name}", options[name], choices[name])
    at_means = analysis in ("lem", "block") or "required_fs" in options
    (search_kind if at_means else sampling_search)(case, options.get("search"))
