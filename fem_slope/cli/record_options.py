"""The options of commands that read a record, or a case in its place."""

import re
from pathlib import Path
from typing import Annotated, Literal

import typer

from fem_slope.support.errors import InputError
from fem_slope.support.text import read_text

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


def is_case(path: Path) -> bool:
    if path.suffix.lower() == ".toml":
        return True
    try:
        return path.is_file() and bool(re.search(r"(?m)^[ \t]*\[?materials\b", read_text(path, "case")))
    except InputError:  # a record may be binary
        return False


def refuse(options: dict[str, object], reason: str) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"--{name} {reason}")
