from pathlib import Path
from typing import Annotated

import typer

from fem_slope.cli.common import AsJson, Out, Overrides, finish, open_case
from fem_slope.cli.record_options import Step, TableLayout, Units, is_case, refuse


def command(
    file: Annotated[
        str, typer.Argument(metavar="FILE|CASE", help="A record file; el-centro-180, -270 or -up; or a case.")
    ],
    units: Units = None,
    dt: Step = None,
    layout: TableLayout = None,
    overrides: Overrides = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Inspect a record, or a case's motion: peaks, intensity, duration and spectrum."""
    from fem_slope.analyses.motion_measures import motion_measures

    if is_case(Path(file)):
        finish(lambda: motion_measures(open_case(Path(file), overrides), units, dt, layout), out, as_json)
        return
    refuse({"set": overrides or None}, "is for a case, not a record")
    finish(lambda: motion_measures(file, units, dt, layout), out, as_json)
