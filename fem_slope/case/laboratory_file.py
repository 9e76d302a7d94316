"""Read a table of laboratory results, one test a row, as a spreadsheet saves it."""

import re
import unicodedata
from os import PathLike
from typing import NamedTuple

import numpy as np

from fem_slope.case.messages import suggestion
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.tables import Row, Table, is_number, shorten, split_table
from fem_slope.support.text import read_text

# Headings, less their units, spaces and primes, that stand for each key of a material.
_KEYS = {
    "cohesion": r"c|(effective)?cohesion(c)?|[cs]u|undrained(shear)?strength|[黏粘内凝]聚力c?",
    "friction_angle": r"phi|φ|(effective|internal)?friction(angle)?(phi|φ)?"
    r"|angleof(internal)?friction|内?摩擦角φ?",
    "friction_coefficient": r"f|tan(phi|φ)|frictioncoefficient|内?摩擦系数f?",
    "unit_weight": r"gamma|γ|(bulk)?unitweight|(天然)?(重度|容重)γ?",
    "ru": r"ru",
    "youngs_modulus": r"youngsmodulus|弹性模量",
    "poissons_ratio": r"poissonsratio|泊松比",
}
_UNIT = r"[kmg]?pa|[km]n/m\^?[23]|deg(rees?)?|°|度|rad(ians)?|psf|psi|pcf|[gt]/c?m\^?3|kgf?/c?m\^?[23]|m|%|-"
_MAX_COLUMNS = 100
_LABEL = re.compile(r"(sample|specimen|test|lab|borehole)?(no|nr|number|id|#|name)?|n|.*[编序]号|试样")
_GROUP = re.compile(r"material|soil(type)?|layer|stratum|formation|[土地岩]层|岩性|材料")
_SUMMARY = re.compile(
    r"mean|average|avg|median|st(an)?d(ard)?(dev\w*)?|sd|cov|cv|total|sum|count|(min|max)(imum)?"
    r"|平均值?|均值|标准差|变异系数|合计|最[大小]值"
)


class Column(NamedTuple):
    """`key` is the material property that the heading names. `values` has NaN for an empty cell."""

    name: str
    key: str | None
    unit: str
    values: Floats


def read_tests(path: str | PathLike[str], material: str | None = None) -> tuple[list[Column], list[str]]:
    """The columns of numbers, and warnings. `material` picks rows if the table has such a column."""
    table = split_table(read_text(path, "table of tests"), str(path))
    warnings: list[str] = []
    headings, rows = _headings_and_rows(table)
    if len(headings) > _MAX_COLUMNS or any(_key(row.cells[0]) and len(row.cells[0]) > 2 for row in rows):
        raise InputError(
            f"{path}: the tests seem to run along the rows; put each in a row, under a header line"
        )
    rows = _of_material(table, headings, _without_notes(table, headings, rows, warnings), material, warnings)
    columns = []
    for index, heading in enumerate(headings):
        cells = [(row.cells[index] if index < len(row.cells) else "", row.line) for row in rows]
        if column := _column(table, heading or f"column {index + 1}", cells, warnings):
            columns.append(column)
    names = [column.name for column in columns]
    if not columns:
        raise InputError(f"{path}: found no column of numbers; put one test in each row, under a header line")
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"{path}: two columns are named {twice!r}; give each its own name")
    return columns, warnings


def _word_and_unit(heading: str) -> tuple[str, str]:
    text = unicodedata.normalize("NFKC", heading[:200]).lower().replace("ϕ", "φ").strip()
    text = re.sub(r"tan\s?\((phi|φ)'?\)", "tanphi", text)
    parts = re.fullmatch(r"(.*?)[\s/]*[(\[](.*)[)\]]", text) or re.fullmatch(rf"(.*?)[\s/_,]+({_UNIT})", text)
    word, unit = (parts[1], parts[2].strip()) if parts else (text, "")
    return re.sub(r"[\s_.:'′’-]", "", word), unit


def _key(heading: str) -> str | None:
    word = _word_and_unit(heading)[0]
    return next((key for key, pattern in _KEYS.items() if re.fullmatch(pattern, word)), None)


def _is_unit_row(row: Row) -> bool:
    units = [unicodedata.normalize("NFKC", cell).lower().strip("()[] ") for cell in row.cells if cell]
    return all(re.fullmatch(_UNIT, unit) for unit in units)


def _headings_and_rows(table: Table) -> tuple[list[str], list[Row]]:
    """The header is the likeliest line of text above the numbers; titles and notes may surround it."""
    rows = [row for row in table.rows if any(row.cells)]
    numbers = [sum(map(is_number, row.cells)) for row in rows]
    if not any(numbers):
        raise InputError(f"{table.source}: found no numbers; put one test in each row, under a header line")
    only_numbers = [count == sum(map(bool, row.cells)) for count, row in zip(numbers, rows, strict=True)]
    end = only_numbers.index(True) if any(only_numbers) else max(np.flatnonzero(numbers))
    candidates = [index for index in range(end) if not numbers[index] and not _is_unit_row(rows[index])]
    if not candidates:
        return [""] * max(len(row.cells) for row in rows), rows

    def likelihood(index: int) -> tuple[bool, int, int, int]:
        """Known names count most, then width; of equals, the last line above the first numbers."""
        cells, next_numbers = rows[index].cells, next(n for n in range(index, end + 1) if numbers[n])
        return any(map(_key, cells)), sum(map(bool, cells)), -next_numbers, index

    first = max(candidates[:200], key=likelihood)
    headings, body = list(rows[first].cells), rows[first + 1 :]
    if _is_unit_row(body[0]):
        for index, unit in enumerate(body.pop(0).cells[: len(headings)]):
            headings[index] += f" ({unit.strip('()[]')})" if unit.strip("-()[]") else ""
    return headings, body


def _without_notes(table: Table, headings: list[str], rows: list[Row], warnings: list[str]) -> list[Row]:
    """Leave out a spreadsheet's own means and totals, a repeated header, and notes under the table."""
    kept = []
    last = max((row.line for row in rows if any(map(is_number, row.cells))), default=0)
    for row in rows:
        label = next(filter(None, row.cells))
        is_note = row.line > last and sum(map(bool, row.cells)) == 1 and (" " in label or len(label) > 8)
        if is_note or _SUMMARY.fullmatch(_word_and_unit(label)[0]) or list(row.cells) == headings:
            warnings.append(f"Line {row.line}, {shorten(label)!r}, is not a test and is left out.")
        elif any(row.cells[len(headings) :]):
            raise InputError(
                f"{table.source}, line {row.line}: more cells than the header's {len(headings)}; if the "
                "commas are decimal marks, save the table with semicolons or with decimal points"
            )
        else:
            kept.append(row)
    return kept


def _of_material(
    table: Table, headings: list[str], rows: list[Row], material: str | None, warnings: list[str]
) -> list[Row]:
    groups = [index for index, heading in enumerate(headings) if _GROUP.fullmatch(_word_and_unit(heading)[0])]
    if not groups:
        return rows
    owners = [""]
    for row in rows:  # a merged cell names the material once, on its first row
        owners.append("".join(row.cells[groups[0] : groups[0] + 1]).casefold() or owners[-1])
    names = [name for name in dict.fromkeys(owners) if name]
    if material is None or not names:
        if len(names) > 1:
            warnings.append(f"The tests of {', '.join(names)} are pooled; choose one with --material.")
        return rows
    if material.casefold() not in names:
        raise InputError(f"{table.source} has no tests of {material!r}; {suggestion(material, names)}")
    return [row for row, owner in zip(rows, owners[1:], strict=True) if owner == material.casefold()]


def _column(table: Table, heading: str, cells: list[tuple[str, int]], warnings: list[str]) -> Column | None:
    (word, unit), key = _word_and_unit(heading), _key(heading)
    filled = [(cell, line) for cell, line in cells if cell]
    texts = [(cell, line) for cell, line in filled if not is_number(cell)]
    if not filled or (word and _LABEL.fullmatch(word)) or _GROUP.fullmatch(word):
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
    values = np.array([table.number(cell, line) if cell else np.nan for cell, line in cells])
    if np.nanmax(np.abs(values)) > 1e12:
        raise InputError(f"{table.source}: the column {heading!r} has a value past 1e12; correct it")
    # Cohesion and COHESION are one name, but kPa and MPa keep their capitals.
    return Column(heading.lower() if key and not unit else heading, key, unit, values)
