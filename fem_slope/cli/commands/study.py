import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from fem_slope.cli.common import AsJson, CaseFile, Overrides, finish, open_case


class Compare(StrEnum):
    MEASURES = "measures"
    LOAD_CASES = "load-cases"


def command(
    case: CaseFile,
    compare: Annotated[
        Compare | None,
        typer.Option(help="In place of [study], compare measures of reliability or the four load cases."),
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Local processes. Default: one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
    ] = None,
    overrides: Overrides = None,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", metavar="DIR", help="Keep the runs and report here. Default: results/NAME-study."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Sweeps, record suites and re-solved samples. Repeat the command to resume."""
    from fem_slope.studies.entry import study

    name: Any = compare and compare.value
    folder = out or Path("results") / f"{case.stem}-{name or 'study'}"
    try:
        finish(
            lambda: study(
                open_case(case, overrides), folder, compare=name, workers=workers, scheduler=scheduler
            ),
            folder,
            as_json,
        )
    except KeyboardInterrupt:
        print(f"Stopped. Finished runs are kept in {folder}; repeat the command to resume.", file=sys.stderr)
        raise typer.Exit(130) from None
