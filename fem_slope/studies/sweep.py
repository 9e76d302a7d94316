"""Repeat an analysis over every combination of some case keys."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from fem_slope.case.key_use import criteria_of
from fem_slope.case.messages import suggestion
from fem_slope.case.model import Case
from fem_slope.case.study import Study
from fem_slope.case.values import paths_relative_to
from fem_slope.motion.shaking import Shaking, build_shaking
from fem_slope.studies.catalogue import ANALYSES, analysis_job, check_options, main_outputs
from fem_slope.studies.execution.jobs import Job
from fem_slope.studies.execution.store import Store, case_digests, digest, shaking_digest
from fem_slope.studies.notes import once_each
from fem_slope.studies.suite import record_changes
from fem_slope.support.errors import InputError
from fem_slope.support.frozen import Frozen
from fem_slope.support.progress import task
from fem_slope.support.result import Result

MAX_SWEEP_RUNS = 100_000
_OPTION = "options."


@dataclass(frozen=True, eq=False)
class SweepRow(Frozen):
    inputs: Mapping[str, Any]
    outputs: Mapping[str, Any]
    """The single values of the analysis's summary, by dotted name; empty unless it is done."""
    status: str
    """One of "done", "collapsed" (the slope cannot stand under gravity) and "fault"."""
    message: str | None
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Sweep(Result):
    """One row for each combination of the varied keys."""

    kind: ClassVar[str] = "sweep"
    case: Case
    analysis: str
    rows: tuple[SweepRow, ...]
    outputs: tuple[str, ...]
    """The outputs to print and plot."""
    computed: int
    """The runs that were not already stored."""
    warnings: tuple[str, ...]
    unused_keys: tuple[str, ...] = ()

    @property
    def runs(self) -> int:
        return len(self.rows)

    @property
    def failed(self) -> int:
        """Runs that gave no result. A slope that fails is a result."""
        return sum(row.status == "fault" for row in self.rows)

    def columns(self) -> dict[str, list[Any]]:
        """A tidy table, as ``pandas.DataFrame`` takes it; None marks a missing value."""
        table = {name: [row.inputs[name] for row in self.rows] for name in self.rows[0].inputs}
        for name in dict.fromkeys(name for row in self.rows for name in row.outputs):
            table.setdefault(name, [row.outputs.get(name) for row in self.rows])
        table["status"] = [row.status for row in self.rows]
        table["message"] = [row.message for row in self.rows]
        table["warnings"] = [" ".join(row.warnings) or None for row in self.rows]
        return table

    def summary(self) -> dict[str, Any]:
        return {
            "analysis": self.analysis,
            "runs": self.runs,
            "failed": self.failed,
            "computed": self.computed,
            "rows": [vars(row) for row in self.rows],
        }


class _Run(NamedTuple):
    inputs: dict[str, Any]
    changes: dict[str, Any]
    options: dict[str, Any]

    @property
    def label(self) -> str:
        return ", ".join(f"{key} = {value}" for key, value in self.inputs.items())


class SweepPlan:
    """The runs of a sweep, each of them checked before any is solved."""

    def __init__(self, case: Case, study: Study) -> None:
        self.study, self.base = study, case.updated({"study": None, "criteria": None})
        self.runs = {digest([sorted(run.inputs.items())]): run for run in _combinations(study)}
        self._shaking_of = lru_cache(maxsize=16)(build_shaking)
        self.inputs = {"the kind of study": f"sweep of {study.analysis}", **case_digests(self.base)}
        with task("Checking the runs", len(self.runs)) as advance:
            for run in self.runs.values():
                variant, shaking = self.prepare(run)
                own = [
                    case_digests(variant),
                    sorted(run.options.items()),
                    shaking and shaking_digest(shaking),
                ]
                self.inputs[f"the case, options or record of the run with {run.label}"] = digest(own)
                advance(1)

    def prepare(self, run: _Run) -> tuple[Case, Shaking | None]:
        try:
            check_options(self.study.analysis, run.options)
            with paths_relative_to(Path(self.study.folder)):
                variant = self.base.updated(run.changes)
            variant.section  # noqa: B018 (checks a mesh or drawing now)
            if not ANALYSES[self.study.analysis].shaken:
                return variant, None
            return variant, self._shaking_of(variant.motion, variant.dynamics.time_step, variant.spectrum)
        except InputError as error:
            raise InputError(f"in the run with {run.label}: {error}") from None


def sweep(case: Case, study: Study, store: Store) -> Sweep:
    plan = SweepPlan(case, study)
    runs = plan.runs
    store.claim(plan.inputs)

    def jobs(missing: set[str]) -> Iterator[Job]:
        for name, run in runs.items():
            if name in missing:
                variant, shaking = plan.prepare(run)
                yield analysis_job(name, study.analysis, variant, run.options, shaking)

    computed = len(store.complete(list(runs), jobs))
    store.require_some_result(list(runs))
    rows = []
    for name, run in runs.items():
        outcome = store[name]
        found, notes = outcome.get("outputs", {}), outcome.get("warnings", ())
        rows.append(SweepRow(run.inputs, found, outcome["status"], outcome.get("message"), notes))
    outputs, notes = _chosen_outputs(case, study, rows)
    if case.hazard:
        notes.append('[hazard] plays no part in a sweep; for annual rates, use study.analysis = "samples".')
    return Sweep(
        case, study.analysis, tuple(rows), outputs, computed, (*notes, *_warnings(rows)), criteria_of(case)
    )


def _combinations(study: Study) -> Iterator[_Run]:
    """Each axis is a column of the table, and maps its cells to the keys that they set."""
    axes: dict[str, list[tuple[Any, Mapping[str, Any]]]] = {}
    if study.variants:
        axes["variant"] = list(study.variants.items())
    if study.records:
        axes["record"] = list(record_changes(study).items())
    if study.pga and "motion.pga" in (study.vary or {}):
        raise InputError("study.pga and study.vary both set motion.pga; keep one")
    if study.pga:
        axes["motion.pga"] = [(pga, {"motion.pga": pga}) for pga in study.pga]
    for key, values in (study.vary or {}).items():
        axes[key] = [(_cell(value), {key: value}) for value in values]
    if (count := math.prod(map(len, axes.values()))) > MAX_SWEEP_RUNS:
        raise InputError(
            f"study.vary makes {count:,} runs, past the limit of {MAX_SWEEP_RUNS:,}; shorten its lists, "
            "or put keys that change together in study.variants"
        )
    for combination in product(*axes.values()):
        keys = {key: value for _, changes in combination for key, value in changes.items()}
        varied = {key.removeprefix(_OPTION): keys.pop(key) for key in list(keys) if key.startswith(_OPTION)}
        inputs = {name: cell for name, (cell, _) in zip(axes, combination, strict=True)}
        yield _Run(inputs, keys, {**(study.options or {}), **varied})


def _cell(value: Any) -> Any:
    if isinstance(value, int | float | str):
        return value
    return json.dumps(value, default=str, ensure_ascii=False)


def _chosen_outputs(case: Case, study: Study, rows: list[SweepRow]) -> tuple[tuple[str, ...], list[str]]:
    numeric = dict.fromkeys(
        name for row in rows for name, value in row.outputs.items() if type(value) in (int, float)
    )

    def matching(patterns: tuple[str, ...]) -> tuple[str, ...]:
        found = (name for each in patterns for name in numeric if name == each or fnmatchcase(name, each))
        return tuple(dict.fromkeys(found))

    notes = [
        f"study.outputs names {pattern!r}, which no run gave as a number; {suggestion(pattern, numeric)}"
        for pattern in study.outputs or ()
        if not matching((pattern,))
    ]
    return matching(study.outputs or ()) or matching(main_outputs(study.analysis, case)), notes


def _warnings(rows: list[SweepRow]) -> list[str]:
    notes = []
    if faults := [row.message for row in rows if row.status == "fault"]:
        notes.append(f"{len(faults)} of the {len(rows)} runs gave no result; the first: {faults[0]}")
    if fallen := sum(row.status == "collapsed" for row in rows):
        notes.append(f"In {fallen} of the {len(rows)} runs the slope cannot stand under gravity.")
    labelled = [(f"Run {number}", note) for number, row in enumerate(rows, 1) for note in row.warnings]
    return notes + once_each(labelled, len(rows))
