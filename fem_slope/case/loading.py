"""Read a case file."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fem_slope.case.model import Case
from fem_slope.case.overrides import apply_overrides
from fem_slope.case.values import paths_relative_to
from fem_slope.support.errors import InputError
from fem_slope.support.provenance import Origin, noting_reads
from fem_slope.support.text import read_text


def load_case(path: str | Path, overrides: Mapping[str, Any] | None = None) -> Case:
    """Read and check a TOML case file. ``overrides`` maps dotted keys to new values."""
    path = Path(path)
    with noting_reads() as files:
        text = read_text(path, "case file")
    try:
        case = case_in(path.parent, apply_overrides(tables_of(text), overrides or {}))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    vars(case)["_loaded_from"] = Origin(tuple(files), tuple((overrides or {}).items()))
    return case


def tables_of(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("its lists are nested far deeper than any key needs; remove them") from None
    except ValueError as error:
        raise InputError(
            f"not valid TOML: {error}. Check quotes and brackets; write decimals with a point, "
            "paths with / and names outside A-Z in quotes"
        ) from None


def case_in(folder: Path, tables: dict[str, Any]) -> Case:
    with paths_relative_to(folder):
        case = Case(**tables)
    case.section  # noqa: B018 (reads and checks a mesh or drawing now)
    return case
