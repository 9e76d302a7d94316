from typing import Annotated

import typer

from fem_slope.cli.common import AsJson, Out, finish
from fem_slope.cli.record_options import Step, TableLayout, Units


def command(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A record file, or el-centro-180, -270 or -up.")
    ],
    units: Units = None,
    dt: Step = None,
    layout: TableLayout = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Inspect a record: peaks, intensity, duration and spectrum."""
    from fem_slope.analyses.motion_measures import motion_measures

    finish(lambda: motion_measures(file, units, dt, layout), out, as_json)
