"""What opens a report: the title block and the verdict."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from fem_slope.report.content import Table, number
from fem_slope.support.delimited import shorten
from fem_slope.support.errors import InputError
from fem_slope.support.provenance import InputFile
from fem_slope.support.result import Result
from fem_slope.support.verdict import Verdict
from fem_slope.support.version import VERSION

# For each criterion: its name, its unit, and what assesses it.
CRITERIA = {
    "static_fs": ("Static Fs", "", "lem or run"),
    "seismic_fs": ("Seismic Fs", "", "lem with pseudo_static.kh, or run"),
    "drawdown_fs": ("Fs after drawdown", "", "lem with [drawdown]"),
    "after_shaking_fs": ("Fs after shaking", "", "lem --after-shaking, or run"),
    "displacement": ("Permanent displacement", " m", "run or block"),
    "failure_probability": ("Probability of failure", "", "reliability"),
    "exceedance_probability": ("Probability of excess displacement", "", "study without [hazard]"),
    "annual_rate": ("Annual rate of excess displacement", " a year", "study with [hazard]"),
}
SIGNED = ("Author", "Checker")
UNITS = "Units are m, s, kN, kPa and degrees; accelerations are in g."
UNRECORDED = "not recorded"


class Judgement(NamedTuple):
    """A verdict in words."""

    criterion: str
    limit: str
    value: str
    outcome: str
    basis: str
    warnings: tuple[str, ...]
    """Numbered. One that an earlier verdict has shown goes by its number alone."""

    @property
    def sentence(self) -> str:
        value = f" It is {self.value}." * (self.value != "–")
        return f"{self.criterion}, {self.limit}: {self.outcome}.{value} {self.basis}"


@dataclass(frozen=True)
class Front:
    fields: dict[str, str]
    """Of the title block, by label. One that the case leaves out is blank, to be filled in by hand."""
    files: Table | None
    changes: str
    judgements: tuple[Judgement, ...]
    warnings: tuple[str, ...]
    """Those that stand beside no verdict, numbered."""

    @property
    def footer(self) -> str:
        """For every page."""
        shown = (("", "Project"), ("Job ", "Job number"), ("Revision ", "Revision"))
        parts = [word + shorten(self.fields[key], 50) for word, key in shown if self.fields.get(key)]
        dated = [self.fields["Date"]] * (self.fields["Date"] != UNRECORDED)
        return " · ".join([*parts, *dated, self.fields["Program"]])


def front_of(result: Result) -> Front:
    case, source = getattr(result, "case", None), result.provenance
    given = {key.replace("_", " ").capitalize(): text or "" for key, text in case.report} if case else {}
    made = {
        "Date": (source and source.date) or UNRECORDED,
        "Program": f"fem_slope {source.version if source else VERSION}",
    }
    fields = {label: text for label, text in given.items() if label not in SIGNED} | made | given
    files = source.files if source else ()
    if case and source and source.date:
        _require_unchanged(case.section.files, files)
    changes = ""
    if source and source.changes:
        changes = f"Changed from the case file: {'; '.join(shorten(each, 300) for each in source.changes)}."
    elif case and source and source.date and not any(each.role == "case file" for each in files):
        changes = "The case was built in Python, and has no file."
    judgements, rest = _judged(result)
    return Front(fields, _file_table(files), changes, judgements, rest)


def _require_unchanged(drawn_from: tuple[InputFile, ...], analysed: tuple[InputFile, ...]) -> None:
    """A stored result reads its section again, and must not be drawn on another."""
    for file in drawn_from:
        if file.sha256 not in {each.sha256 for each in analysed}:
            raise InputError(
                f"{file.path} has changed since this result was computed; put back the {file.role} that was "
                "analysed, or run the analysis again"
            )


def _file_table(files: tuple[InputFile, ...]) -> Table | None:
    if not files:
        return None
    folder = Path(files[0].path).parent

    def name(path: Path) -> str:
        return path.relative_to(folder).as_posix() if path.is_relative_to(folder) else path.name

    return Table(["Input", "File", "SHA-256"], [[e.role, name(Path(e.path)), e.sha256] for e in files])


def _judged(result: Result) -> tuple[tuple[Judgement, ...], tuple[str, ...]]:
    numbers: dict[str, int] = {}

    def cited(warnings: tuple[str, ...]) -> tuple[str, ...]:
        seen = [str(number) for warning, number in numbers.items() if warning in warnings]
        fresh = [each for each in warnings if each not in numbers]
        numbers.update({each: number for number, each in enumerate(fresh, len(numbers) + 1)})
        again = [f"Warning{'s' * (len(seen) > 1)} {', '.join(seen)}, above."] * bool(seen)
        return *again, *(f"Warning {numbers[each]}: {each}" for each in fresh)

    judgements = tuple(
        judgement(each)._replace(warnings=cited(each.found.warnings if each.found else ()))
        for each in result.verdicts
    )
    return judgements, cited(tuple(each for each in result.warnings if each not in numbers))


def judgement(verdict: Verdict) -> Judgement:
    name, unit, remedy = CRITERIA[verdict.criterion]
    limit = f"{'at least' if verdict.is_minimum else 'at most'} {verdict.limit:.10g}{unit}"
    if (found := verdict.found) is None:
        return Judgement(name, limit, "–", verdict.outcome, f"Use {remedy}.", ())
    value = _figure(found.value, verdict) + unit * math.isfinite(found.value)
    low, high = (_figure(each, verdict) for each in found.interval or (0, 0))
    if found.interval and found.interval == (0, found.value) and found.value:
        value += " or less"
    elif found.interval == (found.value, math.inf) and low != high:
        value += " or more"
    elif low != high:
        value += f" ({low} to {high})"
    outcome = verdict.outcome + ", with warnings" * bool(found.warnings)
    return Judgement(name, limit, value, outcome, f"{found.basis}.", ())


def _figure(value: float, verdict: Verdict) -> str:
    """With as many digits as it takes to show which side of the limit it is on."""
    if not math.isfinite(value):
        return "unbounded"
    for digits in range(3, 10):
        text = number(value, digits).replace(",", "") if verdict.is_minimum else f"{value:.{digits}g}"
        if (float(text) > verdict.limit, float(text) < verdict.limit) == (
            value > verdict.limit,
            value < verdict.limit,
        ):
            break
    return text
