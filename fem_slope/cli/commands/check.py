from pathlib import Path
from typing import Annotated

import typer

from fem_slope.cli.common import AsJson, CaseFile, Overrides, finish, open_case


def command(
    case: CaseFile,
    overrides: Overrides = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the drawings here. Default: results/NAME-check.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Validate a case, and draw its section, water, loads, mesh and motion."""
    from fem_slope.studies.inspection import check_case

    finish(
        lambda: check_case(open_case(case, overrides)), out or Path("results", f"{case.stem}-check"), as_json
    )
