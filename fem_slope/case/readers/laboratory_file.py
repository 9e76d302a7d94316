"""Read a table of laboratory results, one test a row, from a workbook or as a spreadsheet saves it."""

from os import PathLike
from typing import NamedTuple

import numpy as np

from fem_slope.case.messages import suggestion
from fem_slope.case.readers.laboratory_headings import GRADING, LABEL, key_of, word, word_and_unit
from fem_slope.case.readers.laboratory_rows import cell, headings_and_rows, of_material, tests_only
from fem_slope.support.arrays import Floats
from fem_slope.support.delimited import Cells, Row, is_number, shorten, split_table
from fem_slope.support.errors import InputError
from fem_slope.support.text import read_bytes, text_of
from fem_slope.support.workbook import Worksheet, is_workbook, read_workbook

_MAX_COLUMNS = 100
# A bare symbol stands for a property only if its values lie in this range.
_SYMBOLS = {"f": (0, 2.2), "phi": (1.6, 90), "φ": (1.6, 90), "gamma": (4, 35), "γ": (4, 35)}


class Column(NamedTuple):
    """`key` is the material property that the heading names. `values` has NaN for an empty cell."""

    name: str
    key: str | None
    unit: str
    values: Floats


class Tests(NamedTuple):
    columns: list[Column]
    lines: list[int]
    sheet: str | None
    warnings: list[str]


def read_tests(path: str | PathLike[str], material: str | None = None, sheet: str | None = None) -> Tests:
    """The columns of numbers. `material` picks rows, or a sheet, if the table names materials."""
    content = read_bytes(path, "table of tests")
    warnings: list[str] = []
    chosen = None
    if is_workbook(content):
        chosen = _choose_sheet(read_workbook(content, str(path)), sheet, material, str(path), warnings)
        table = chosen.table
    elif sheet is not None:
        raise InputError(f"{path} is not a workbook, and has no sheets; leave out --sheet")
    else:
        table = split_table(text_of(content, path, "table of tests"), str(path))
    headings, rows = headings_and_rows(table)
    if len(headings) > _MAX_COLUMNS or any(key_of(row.cells[0]) and len(row.cells[0]) > 2 for row in rows):
        raise InputError(
            f"{path}: the tests seem to run along the rows; put each in a row, under a header line"
        )
    rows, groups = of_material(
        table, headings, tests_only(table, headings, rows, warnings), material, warnings
    )
    if chosen and (hidden := [str(row.line) for row in rows if row.line in chosen.hidden_lines]):
        warnings.append(
            f"Rows that the sheet hides are used: {', '.join(hidden)}. Delete any that are rejected."
        )
    columns = []
    for index, heading in enumerate(headings):
        if index not in groups and (
            column := _column(table, heading or f"column {index + 1}", index, rows, warnings)
        ):
            columns.append(_without_false_key(column, headings, warnings))
    names = [column.name for column in columns]
    if not columns:
        raise InputError(f"{path}: found no column of numbers; put one test in each row, under a header line")
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"{path}: two columns are named {twice!r}; give each its own name")
    lines = [row.line for n, row in enumerate(rows) if any(np.isfinite(each.values[n]) for each in columns)]
    return Tests(columns, lines, chosen.name if chosen else None, warnings)


def _choose_sheet(
    sheets: list[Worksheet], wanted: str | None, material: str | None, path: str, warnings: list[str]
) -> Worksheet:
    by_name = {sheet.name.casefold(): sheet for sheet in sheets}
    if wanted is not None and wanted.casefold() not in by_name:
        raise InputError(
            f"{path} has no sheet {wanted!r}; {suggestion(wanted, [each.name for each in sheets])}"
        )
    if named := by_name.get((wanted or material or "").casefold()):
        return named

    def rank(sheet: Worksheet) -> tuple[bool, bool, bool]:
        cells = [text for row in sheet.table.rows[:500] for text in row.cells if text]
        return sum(map(is_number, cells)) >= 3, sheet.visible, any(map(key_of, cells))

    best = max(sheets, key=rank)
    if others := [repr(each.name) for each in sheets if each is not best and rank(each)[0]]:
        warnings.append(
            f"The sheet {best.name!r} is read, and not {', '.join(others)}; choose one with --sheet."
        )
    return best


def _column(table: Cells, heading: str, index: int, rows: list[Row], warnings: list[str]) -> Column | None:
    (name, unit), key = word_and_unit(heading), key_of(heading)
    cells = [(cell(row, index), row.line) for row in rows]
    filled = [(text, line) for text, line in cells if text]
    texts = [(text, line) for text, line in filled if not is_number(text)]
    if not filled or (name and LABEL.fullmatch(name)):
        return None
    if texts and (key or 2 * len(texts) <= len(filled)):
        raise InputError(
            f"{table.source}, line {texts[0][1]}: {shorten(texts[0][0])!r} in the column {heading!r} is not "
            "a number; correct it, or leave the cell empty"
        )
    if texts:
        if len(texts) < len(filled):
            warnings.append(f"The column {heading!r} is mostly text and is left out.")
        return None
    values = np.array([table.number(text, line) if text else np.nan for text, line in cells])
    if np.nanmax(np.abs(values)) > 1e12:
        raise InputError(f"{table.source}: the column {heading!r} has a value past 1e12; correct it")
    # Cohesion and COHESION are one name, but kPa and MPa keep their capitals.
    return Column(heading.lower() if key and not unit else heading, key, unit, values)


def _without_false_key(column: Column, headings: list[str], warnings: list[str]) -> Column:
    """Cu is also the coefficient of uniformity, f the fines, φ the porosity and γ a strain or a density."""
    name = word(column.name)
    if column.key is None or column.unit not in ("", "-"):
        return column
    low, high = _SYMBOLS.get(name, (-np.inf, np.inf))
    if name == "cu" and any(GRADING.fullmatch(word(heading)) for heading in headings):
        reason = "beside a grading it is the coefficient of uniformity"
    elif np.nanmax(column.values) and not low <= np.nanmean(column.values) <= high:
        reason = f"its values are outside {low:g} to {high:g}"
    else:
        return column
    warnings.append(
        f"The column {column.name!r} is not taken for {column.key}: {reason}. If it is that, give its full "
        "name and unit in the heading."
    )
    return column._replace(key=None)
