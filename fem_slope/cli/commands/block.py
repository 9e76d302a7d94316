import re
from pathlib import Path
from typing import Annotated

import typer

from fem_slope.cli.common import AsJson, Out, Overrides, finish, open_case
from fem_slope.cli.record_options import Step, TableLayout, Units
from fem_slope.support.errors import InputError
from fem_slope.support.text import read_text


def command(
    source: Annotated[str, typer.Argument(metavar="RECORD|CASE", help="A record, or a case with [motion].")],
    ky: Annotated[
        float | None, typer.Option(metavar="K", help="The yield coefficient in g. Default: the case's own.")
    ] = None,
    pga: Annotated[float | None, typer.Option(metavar="G", help="Scale the record to this peak.")] = None,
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
    if not _is_case(Path(source)):
        _refuse({"method": method, "search": search, "set": overrides or None}, "is for a case, not a record")
        motion = {"horizontal": {"file": source, **reading}, "pga": pga}
        finish(lambda: sliding_block(ky=ky, shaking=motion), out, as_json)
        return
    _refuse(reading, "is for a record; in a case, it goes in motion.horizontal")
    if ky is not None:
        _refuse({"method": method, "search": search}, "finds ky, so it cannot go with --ky")
    case = open_case(Path(source), [*(overrides or []), *([] if pga is None else [f"motion.pga={pga}"])])
    finish(lambda: sliding_block(case, ky, method or "spencer", search), out, as_json)


def _is_case(path: Path) -> bool:
    if path.suffix.lower() == ".toml":
        return True
    try:
        return path.is_file() and bool(re.search(r"(?m)^[ \t]*\[?materials\b", read_text(path, "case")))
    except InputError:  # a record may be binary
        return False


def _refuse(options: dict[str, object], reason: str) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"--{name} {reason}")
