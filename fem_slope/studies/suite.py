"""The earthquakes of a study, as changes to the case."""

from collections import Counter
from pathlib import Path
from typing import Any

from fem_slope.case.model import Case
from fem_slope.case.motion import RecordSource, is_synthetic
from fem_slope.case.study import Study

_OF_SYNTHETIC = dict.fromkeys(["motion.seed", "motion.strong_phase"])


def study_of(case: Case) -> Study | None:
    """A hazard curve asks for re-solved samples, even with no [study]."""
    return case.study or (Study() if case.hazard else None)


def record_changes(study: Study) -> dict[str, dict[str, Any]]:
    """For each record of the suite, by a name that is its own, the keys of [motion] to set."""
    changes = {}
    seen: Counter[str] = Counter()
    mixed = any(is_synthetic(record.horizontal) for record in study.records)
    for record in study.records:
        name = record.name or record_name(record.horizontal)
        seen[name] += 1
        given = record.model_dump(exclude_none=True)
        changes[name if seen[name] == 1 else f"{name} ({seen[name]})"] = {
            "motion.horizontal": given["horizontal"],
            "motion.vertical": given.get("vertical"),
        } | (_OF_SYNTHETIC if mixed and not is_synthetic(record.horizontal) else {})
    return changes


def record_name(source: str | RecordSource) -> str:
    if isinstance(source, str):
        return Path(source).name
    return Path(source.file).name + ("" if source.component is None else f" {source.component}")
