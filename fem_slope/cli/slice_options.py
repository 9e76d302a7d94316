"""The options that the commands built on methods of slices share."""

from typing import Annotated

import typer

METHODS = (
    "ordinary, bishop, janbu, spencer, morgenstern-price, zhu-lee, transfer-implicit or transfer-explicit"
)
Method = Annotated[
    str | None, typer.Option(metavar="M", help=f"{METHODS}. Default: bishop on circles, else spencer.")
]
Mechanisms = Annotated[
    str | None,
    typer.Option(
        metavar="KIND",
        help="system: every mechanism. circular or general: those of that shape. fixed: the given surface, "
        "or the critical circle at mean strengths. Default: the given surface, or else system.",
    ),
]
