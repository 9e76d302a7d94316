"""The option that the commands built on methods of slices share."""

from typing import Annotated

import typer

METHODS = "ordinary, bishop, janbu, spencer, morgenstern-price or zhu-lee"
Method = Annotated[
    str | None, typer.Option(metavar="M", help=f"{METHODS}. Default: bishop on circles, else spencer.")
]
