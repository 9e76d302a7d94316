from pathlib import Path
from typing import Annotated

import typer

from fem_slope.cli.common import AsJson, Out, Overrides, finish, open_case
from fem_slope.cli.record_options import Step, TableLayout, Units, is_case, refuse


def command(
    source: Annotated[str, typer.Argument(metavar="RECORD|CASE", help="A record, or a case with [motion].")],
    ky: Annotated[
        float | None, typer.Option(metavar="K", help="The yield coefficient in g. Default: the case's own.")
    ] = None,
    pga: Annotated[float | None, typer.Option(metavar="G", help="Scale the record to this peak.")] = None,
    magnitude: Annotated[
        float | None, typer.Option(metavar="M", help="The earthquake's, for the empirical displacements.")
    ] = None,
    period: Annotated[
        float | None,
        typer.Option(metavar="S", help="The sliding mass's, for the same. Default: from a case's stiffness."),
    ] = None,
    method: Annotated[
        str | None, typer.Option(metavar="M", help="The method that finds a case's ky. Default: spencer.")
    ] = None,
    search: Annotated[
        str | None, typer.Option(metavar="KIND", help="circular, general or governing, as for lem.")
    ] = None,
    component: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which of a record's components, by name or position.")
    ] = None,
    units: Units = None,
    dt: Step = None,
    layout: TableLayout = None,
    overrides: Overrides = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Permanent displacement of Newmark's rigid block, in both polarities."""
    from fem_slope.analyses.sliding_block import sliding_block

    reading: dict[str, object] = {"component": component, "units": units, "dt": dt, "layout": layout}
    scaling = {"pga": pga, "magnitude": magnitude}
    if not is_case(Path(source)):
        refuse({"method": method, "search": search, "set": overrides or None}, "is for a case, not a record")
        motion = {"horizontal": {"file": source, **reading}, **scaling}
        finish(lambda: sliding_block(ky=ky, shaking=motion, period=period), out, as_json)
        return
    refuse(reading, "is for a record; in a case, it goes in motion.horizontal")
    if ky is not None:
        refuse({"method": method, "search": search}, "finds ky, so it cannot go with --ky")
    given = [f"motion.{key}={value}" for key, value in scaling.items() if value is not None]
    case = open_case(Path(source), [*(overrides or []), *given])
    finish(lambda: sliding_block(case, ky, method or "spencer", search, period=period), out, as_json)
