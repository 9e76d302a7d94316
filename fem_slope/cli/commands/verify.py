from typing import Annotated

import typer

from fem_slope.cli.common import AsJson, Out, finish


def command(
    cases: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME]...", help="Only these published cases.", show_default=False),
    ] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Leave out strength reduction and sampling.")
    ] = False,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Solve the published problems and compare the answers.

    The exit status is 1 if any lies outside its tolerance.
    """
    from fem_slope.analyses.verification import verify

    if not finish(lambda: verify(cases or (), quick), out, as_json).passed:
        raise typer.Exit(1)
