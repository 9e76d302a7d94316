from pathlib import Path
from typing import Annotated

import typer

from fem_slope.cli.common import AsJson, Out, finish


def command(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A CSV file or Excel workbook with one test in each row.")
    ],
    material: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="Name the material, and use only its rows if the table has several."
        ),
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")] = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Ordinary and fuzzy statistics of laboratory results."""
    from fem_slope.analyses.laboratory import laboratory_statistics

    result = finish(lambda: laboratory_statistics(file, material, sheet), out, as_json)
    if not as_json:
        print(f"# For a case file, with the fuzzy values:\n{result.materials_block}", end="")
