from typing import Annotated

import typer

from fem_slope.cli.common import AsJson, CaseFile, Out, Overrides, finish, open_case
from fem_slope.cli.slice_options import Method


def command(
    case: CaseFile,
    method: Method = None,
    sampler: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="monte-carlo, weighted-uniform, form, or subset for rare failures."
        ),
    ] = "monte-carlo",
    search: Annotated[
        str | None,
        typer.Option(
            metavar="KIND",
            help="system: every mechanism that contributes. fixed: the given surface, or the critical circle "
            "at mean strengths. circular or general: each sample's own critical surface. "
            "Default: the given surface, or else system.",
        ),
    ] = None,
    overrides: Overrides = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Static or pseudo-static probability of failure."""
    from fem_slope.analyses.failure_probability import failure_probability

    finish(lambda: failure_probability(open_case(case, overrides), method, sampler, search), out, as_json)
