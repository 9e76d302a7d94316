from pathlib import Path
from typing import Annotated

import typer

from fem_slope.cli.common import AsJson, finish


def command(
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A result folder.", show_default=False)],
    word: Annotated[bool, typer.Option("--word", help="Also write it as report.docx.")] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write it here. Default: in the same folder.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Write the report of a stored result again, or as a Word file."""
    from fem_slope.report.files.folder import load_result

    finish(lambda: load_result(result), out or result, as_json, word)
