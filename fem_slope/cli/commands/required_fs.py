from typing import Annotated

import typer

from fem_slope.cli.common import AsJson, CaseFile, Out, Overrides, finish, open_case
from fem_slope.cli.slice_options import Mechanisms, Method


def command(
    case: CaseFile,
    target_beta: Annotated[
        float, typer.Option(metavar="B", help="The index (mean Fs - 1) / std Fs to reach.")
    ],
    method: Method = None,
    search: Mechanisms = None,
    overrides: Overrides = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """The factor of safety that a target reliability needs."""
    from fem_slope.analyses.required_fs import required_fs

    finish(lambda: required_fs(open_case(case, overrides), target_beta, method, search), out, as_json)
