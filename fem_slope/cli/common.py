"""The options and steps that commands share. Nothing heavy is imported until a command runs."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from fem_slope.support.collector import resume_collecting
from fem_slope.support.forking import when_idle

if TYPE_CHECKING:
    from fem_slope.case.model import Case
    from fem_slope.support.result import Result

CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="The case file (TOML).", show_default=False)]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a case key, as in motion.pga=0.3. Repeatable."),
]
Out = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="Write the report, tables and figures here.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of the summary.")]

Outcome = TypeVar("Outcome", bound="Result")

opened_cases: list[Path] = []  # so that an error found deep in an analysis still names the file


def open_case(path: Path, overrides: list[str] | None) -> "Case":
    from fem_slope.case.loading import load_case
    from fem_slope.case.overrides import parse_assignment

    opened_cases.append(path)
    return load_case(path, dict(parse_assignment(text) for text in overrides or []))


def finish(analyse: Callable[[], Outcome], out: Path | None, as_json: bool, word: bool = False) -> Outcome:
    """Run an analysis under a progress display, save it if ``out`` is given, and print the outcome."""
    from fem_slope.cli.terminal import print_summary, progress_display
    from fem_slope.report.figures.style import load_matplotlib
    from fem_slope.report.files.folder import WORD, check_destination, save_result, summary_text

    resume_collecting()
    if out is not None:
        check_destination(out)
        when_idle(load_matplotlib)
    with progress_display():
        result = analyse()
        page = None if out is None else save_result(result, out, word=word)
    if as_json:
        print(summary_text(result))
    else:
        print_summary(result, page)
        if word and page:
            print(f"Word: {page.with_name(WORD)}")
    for warning in result.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    return result
