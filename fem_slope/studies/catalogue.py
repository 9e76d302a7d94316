"""The analyses that a study can repeat, and one run of them."""

import inspect
import json
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from pydantic import TypeAdapter, ValidationError

from fem_slope.analyses.design import design
from fem_slope.analyses.failure_probability import failure_probability
from fem_slope.analyses.least_capacity import least_capacity
from fem_slope.analyses.limit_equilibrium import limit_equilibrium
from fem_slope.analyses.required_fs import required_fs
from fem_slope.analyses.seepage import seepage
from fem_slope.analyses.sliding_block import sliding_block
from fem_slope.analyses.strength_reduction import strength_reduction
from fem_slope.analyses.time_history.after_shaking import may_flow
from fem_slope.analyses.time_history.job import time_history
from fem_slope.case.messages import suggestion
from fem_slope.case.model import Case
from fem_slope.case.site import is_column
from fem_slope.motion.shaking import Shaking
from fem_slope.studies.execution.jobs import Job, Outcome
from fem_slope.support.errors import CollapseError, InputError
from fem_slope.support.result import Result


class Entry(NamedTuple):
    function: Callable[..., Result]
    outputs: tuple[str, ...]
    """The main results; a star stands for any name."""
    shaken: bool = False


_CREEP = "responses.hysteretic.largest_displacement"
_OF_A_COLUMN = ("responses.*.monitors.*.peak_ax", "responses.*.peak_strain")
ANALYSES = {
    "run": Entry(time_history, ("responses.*.fs_min", "responses.*.p_so", _CREEP), shaken=True),
    "lem": Entry(limit_equilibrium, ("fs", "ky")),
    "seepage": Entry(seepage, ("discharge", "exit_gradient")),
    "ssrm": Entry(strength_reduction, ("fs",)),
    "reliability": Entry(failure_probability, ("pf", "beta")),
    "required-fs": Entry(required_fs, ("fs", "strength_factor")),
    "design": Entry(design, ("retaining_load", "gamma_c", "gamma_f")),
    "reinforce": Entry(least_capacity, ("factor",)),
    "block": Entry(sliding_block, ("displacement", "displacement_reversed"), shaken=True),
}
_NOT_OUTPUTS = ("case", "format", "limits", "version", "warnings")


def main_outputs(analysis: str, case: Case) -> tuple[str, ...]:
    if analysis == "run" and is_column(case):
        return _OF_A_COLUMN
    return ANALYSES[analysis].outputs + ("responses.*.after_shaking.fs",) * (
        analysis == "run" and may_flow(case)
    )


def analysis_job(
    run: str, analysis: str, case: Case, options: Mapping[str, Any], shaking: Shaking | None
) -> Job:
    case.section  # noqa: B018 (read here, and carried in the case: a worker may not have the file)
    given = dict(options) | ({} if shaking is None else {"shaking": shaking})
    return Job((run,), _analyse, (analysis, case, given))


def check_options(analysis: str, options: Mapping[str, Any]) -> None:
    parameters = list(inspect.signature(ANALYSES[analysis].function).parameters.values())[1:]
    known = {each.name: each for each in parameters if each.name != "shaking"}
    for name in options:
        if name not in known:
            hint = suggestion(name, known) if known else "it takes none"
            raise InputError(f"study.options.{name} is not an option of {analysis}; {hint}")
        try:
            TypeAdapter(known[name].annotation).validate_python(options[name], strict=True)
        except ValidationError as error:
            reason = error.errors()[0]["msg"].lower().replace("input should", "must")
            raise InputError(f"study.options.{name} = {options[name]!r}: {reason}") from None
    for name, parameter in known.items():
        if parameter.default is parameter.empty and name not in options:
            raise InputError(
                f"a sweep of {analysis} needs study.options.{name}; add options = {{ {name} = ... }}"
            )


def _analyse(analysis: str, case: Case, options: dict[str, Any]) -> list[Outcome]:
    try:
        result = ANALYSES[analysis].function(case, **options)
    except CollapseError as error:
        return [{"status": "collapsed", "message": str(error)}]
    summary = {key: value for key, value in result.summary().items() if key not in _NOT_OUTPUTS}
    outputs = dict(_scalars(json.loads(json.dumps(summary, default=_plain)), ""))
    return [{"status": "done", "outputs": outputs, "warnings": list(result.warnings)}]


def _plain(value: Any) -> Any:
    return value.tolist()


def _scalars(value: Any, name: str) -> Iterator[tuple[str, Any]]:
    """The single values of a summary, by dotted name. Lists of points do not fit in a row."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _scalars(item, f"{name}.{key}" if name else key)
    elif not isinstance(value, list):
        yield name, value
    elif name.endswith("interval") and len(value) == 2:
        yield from zip((f"{name}.low", f"{name}.high"), value, strict=True)
    elif len(value) <= 4 and not any(isinstance(item, list | dict) for item in value):
        yield from ((f"{name}.{number}", item) for number, item in enumerate(value))
