"""The options of commands that read a record."""

from typing import Annotated, Literal

import typer

Units = Annotated[
    str | None,
    typer.Option("--units", metavar="U", help="g, m/s2, cm/s2, ...: for a file that does not state them."),
]
Step = Annotated[
    float | None,
    typer.Option("--dt", metavar="S", help="Seconds between samples, for a file that does not state them."),
]
TableLayout = Annotated[
    Literal["columns", "wrapped"] | None,
    typer.Option(
        "--layout", help="For a table with no times: a component a column, or one wrapped over them."
    ),
]
