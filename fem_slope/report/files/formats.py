"""Strict JSON, and CSV that is safe to open in a spreadsheet."""

import csv
import io
import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np


def json_text(value: Any, indent: int | None = 2) -> str:
    """JSON in which a number that is not finite is null."""
    return json.dumps(
        _plain(value), indent=indent, allow_nan=False, separators=None if indent else (",", ":")
    )


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def csv_text(columns: Mapping[str, Sequence[Any] | np.ndarray]) -> str:
    """A table from columns of equal length."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    cells = [column.tolist() if isinstance(column, np.ndarray) else column for column in columns.values()]
    writer.writerows([_cell(value) for value in row] for row in zip(*cells, strict=True))
    content = text.getvalue()
    # Without the mark, Excel reads anything but ASCII in the local code page.
    return content if content.isascii() else "\ufeff" + content


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:z.10g}"
    if isinstance(value, str) and value.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")):
        return "'" + value  # a spreadsheet would run it as a formula
    return value
