from typing import Annotated

import typer

from fem_slope.cli.common import AsJson, CaseFile, Out, Overrides, finish, open_case
from fem_slope.cli.slice_options import Mechanisms


def command(
    case: CaseFile,
    target_beta: Annotated[float, typer.Option(metavar="B", help="The reliability index to design for.")],
    search: Mechanisms = None,
    overrides: Overrides = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Partial factors and the retaining load for a target reliability index."""
    from fem_slope.analyses.design import design

    finish(lambda: design(open_case(case, overrides), target_beta, search), out, as_json)
