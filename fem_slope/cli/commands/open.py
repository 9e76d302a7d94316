from pathlib import Path
from typing import Annotated

import typer

from fem_slope.support.collector import resume_collecting


def command(
    case: Annotated[
        Path, typer.Argument(metavar="CASE", help="The case file. A new one starts from the template.")
    ],
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="Default: any that is free.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Draw, describe and run a case in the browser."""
    from fem_slope.workbench.server import serve

    resume_collecting()
    is_named = case.exists() or case.suffix.lower() == ".toml"
    serve(case if is_named else case.with_name(f"{case.name}.toml"), port, not no_browser)
