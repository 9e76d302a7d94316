from typing import Annotated

import typer

from fem_slope.cli.common import AsJson, CaseFile, Out, Overrides, finish, open_case


def command(
    case: CaseFile,
    required_fs: Annotated[float | None, typer.Option(metavar="F", help="The Fs to reach.")] = None,
    target_beta: Annotated[float | None, typer.Option(metavar="B", help="Or the reliability index.")] = None,
    method: Annotated[str | None, typer.Option(metavar="M", help="As for lem, or for reliability.")] = None,
    search: Annotated[
        str | None, typer.Option(metavar="KIND", help="As for lem, or for reliability.")
    ] = None,
    sampler: Annotated[str | None, typer.Option(metavar="NAME", help="As for reliability.")] = None,
    overrides: Overrides = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """The least capacity of the members for a required Fs or reliability."""
    from fem_slope.analyses.least_capacity import least_capacity

    finish(
        lambda: least_capacity(open_case(case, overrides), required_fs, target_beta, method, search, sampler),
        out,
        as_json,
    )
