"""The finished runs of a study: one file each, written whole or not at all."""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from fem_slope.case.model import Case
from fem_slope.motion.shaking import Shaking
from fem_slope.studies.execution.jobs import Finished, Job, Outcome
from fem_slope.studies.execution.workers import Execution
from fem_slope.support.errors import ConvergenceError, InputError
from fem_slope.support.files import why_unwritten, write_atomically
from fem_slope.support.progress import Advance, task
from fem_slope.support.version import VERSION

INPUTS = "inputs.json"


class Store:
    """Runs by name, under FOLDER/runs, beside digests of the inputs that they were computed from."""

    def __init__(self, folder: Path, execution: Execution) -> None:
        self.folder = folder / "runs"
        self.execution = execution
        self._unstored: dict[str, Outcome] = {}

    def claim(self, inputs: Mapping[str, str]) -> None:
        """Refuse if an input differs from that of the stored runs. New inputs may join the old."""
        inputs = {"the version of fem_slope": VERSION, **inputs}
        known = {}
        if any(path.name != INPUTS for path in self.folder.glob("*.json")):
            known = _read(self.folder / INPUTS) or {}
            if not known:
                raise InputError(
                    f"{self.folder} holds files, but no readable {INPUTS} to say which study they are from; "
                    "choose another folder, or move them"
                )
        changed = [name for name, value in inputs.items() if known.get(name, value) != value]
        if changed:
            raise InputError(
                f"{self.folder} holds runs of a different study: {changed[0]} has changed. "
                "Undo the change to resume, choose another folder, or delete that one to start again"
            )
        with self._writing():
            self.folder.mkdir(parents=True, exist_ok=True)
            write_atomically(self.folder / INPUTS, json.dumps(known | inputs, indent=1).encode())

    def complete(self, runs: Sequence[str], jobs: Callable[[set[str]], Iterator[Job]]) -> set[str]:
        """Compute and store the runs that are missing, and return their names."""
        if missing := self.missing(runs):
            finished: Any = self.execution.run(jobs(missing), len(missing))
            with task("Running the study", len(missing)) as advance, closing(finished):
                self.keep(finished, advance)
        return missing

    def missing(self, runs: Sequence[str]) -> set[str]:
        return {run for run in runs if _read(self._path(run)) is None}

    def keep(self, finished: Finished, advance: Advance) -> None:
        for job, outcomes in finished:
            for run, outcome in zip(job.runs, outcomes, strict=True):
                if outcome.get("cause") == "machine":
                    self._unstored[run] = outcome
                    continue
                with self._writing():
                    write_atomically(self._path(run), json.dumps(outcome).encode())
            advance(len(job.runs))

    def __getitem__(self, run: str) -> Outcome:
        outcome = self._unstored.get(run) or _read(self._path(run))
        if outcome is None:
            raise InputError(f"{self._path(run)} has gone; repeat the command to compute it again")
        return outcome

    def require_some_result(self, runs: Sequence[str]) -> None:
        """A study in which every run is a fault has no answer, and ends as its first run did."""
        if all(self[run]["status"] == "fault" for run in runs):
            first = self[runs[0]]
            for run in runs:  # nothing is worth resuming, so let a corrected case use the folder
                self._path(run).unlink(missing_ok=True)
            kind = InputError if first["cause"] == "input" else ConvergenceError
            raise kind(f"no run of the study gave a result; the first ended with: {first['message']}")

    def _path(self, run: str) -> Path:
        return self.folder / f"{run}.json"

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"cannot write to {self.folder}: {why_unwritten(error)}. "
                "Finished runs are kept, so repeat the command"
            ) from None


def _read(path: Path) -> dict[str, Any] | None:
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
    return content if isinstance(content, dict) else None


def digest(value: Any) -> str:
    def exact(array: Any) -> str:
        if not isinstance(array, np.ndarray):
            return str(array)
        return hashlib.sha256(np.ascontiguousarray(array).tobytes()).hexdigest()

    return hashlib.sha256(json.dumps(value, default=exact).encode()).hexdigest()[:16]


def case_digests(case: Case) -> dict[str, str]:
    """A digest for each table that bears on a result. Files count by their content, not their path."""
    paths: Any = {"mesh": {"file"}, "motion": {"horizontal", "vertical"}}
    unused = dict.fromkeys(["title", "report", "criteria", "study", "hazard", "regions", "drawing"], True)
    tables = case.model_dump(mode="json", exclude=paths | unused)
    section = digest([case.section.regions, case.section.triangulation])
    if case.drawing and (case.drawing.water or case.drawing.loads):
        section = digest([section, case.water_line and case.water_line.points, case.all_loads])
    return {f"[{name}]": digest(table) for name, table in tables.items()} | {"the section": section}


def shaking_digest(shaking: Shaking) -> str:
    return digest([shaking.dt, shaking.horizontal, shaking.vertical])
