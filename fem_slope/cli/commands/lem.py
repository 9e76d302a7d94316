from typing import Annotated

import typer

from fem_slope.cli.common import AsJson, CaseFile, Out, Overrides, finish, open_case
from fem_slope.cli.slice_options import METHODS


def command(
    case: CaseFile,
    method: Annotated[
        str, typer.Option(metavar="M", help=f"{METHODS}; or all, for the first six side by side.")
    ] = "spencer",
    search: Annotated[
        str | None,
        typer.Option(
            metavar="KIND",
            help="circular, general or governing. Default: the given surface, or else governing.",
        ),
    ] = None,
    yield_coefficient: Annotated[
        bool, typer.Option("--yield-coefficient", help="Also find ky, the kh at which Fs is 1.")
    ] = False,
    slices: Annotated[int, typer.Option(metavar="N", help="The least number of slices.")] = 60,
    after_shaking: Annotated[
        bool,
        typer.Option(
            "--after-shaking", help="With the seismic strengths, and all that can liquefy liquefied."
        ),
    ] = False,
    required_fs: Annotated[
        float | None, typer.Option(metavar="F", help="With a transfer method: give the thrusts at this Fs.")
    ] = None,
    overrides: Overrides = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Factor of safety by limit equilibrium."""
    from fem_slope.analyses.limit_equilibrium import limit_equilibrium

    finish(
        lambda: limit_equilibrium(
            open_case(case, overrides), method, search, yield_coefficient, slices, after_shaking, required_fs
        ),
        out,
        as_json,
    )
