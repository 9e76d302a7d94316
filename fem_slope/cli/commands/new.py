import json
import shlex
from pathlib import Path
from typing import Annotated

import typer

from fem_slope.cli.common import AsJson
from fem_slope.support.errors import InputError
from fem_slope.support.files import why_unwritten, write_atomically


def command(
    name: Annotated[Path, typer.Argument(metavar="NAME", help="The case to write; .toml is added.")],
    height: Annotated[float, typer.Option(metavar="M", help="From toe to crest, in metres.")] = 10.0,
    angle: Annotated[float, typer.Option(metavar="DEGREES", help="Of the face, from the horizontal.")] = 30.0,
    as_json: AsJson = False,
) -> None:
    """Write a commented case to start from, and its schema for editors."""
    from fem_slope.case.template import SCHEMA_FILE, case_text, schema_text

    if name.name in ("", ".."):
        raise InputError(f"{name} is a folder; give the case a name, as in: fem-slope new cut")
    path = name if name.suffix.lower() == ".toml" else name.with_name(f"{name.name}.toml")
    content = case_text(path.stem, height, angle).encode(errors="replace")
    try:
        if path.exists():
            raise InputError(f"{path} exists and is left as it is; choose another name")
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path.parent / SCHEMA_FILE, schema_text().encode())
        write_atomically(path, content)
    except OSError as error:
        raise InputError(f"cannot write {path}: {why_unwritten(error)}") from None
    if as_json:
        print(json.dumps({"case": str(path), "schema": str(path.parent / SCHEMA_FILE)}))
    else:
        print(f"Wrote {path}. Put in your own materials and section, then:")
        print(f"  fem-slope check {shlex.quote(str(path))}")
        print(f"  fem-slope run {shlex.quote(str(path))}")
